"""Any column as one of the four kinds that the native module borrows.

Typed columns are converted by their own library. Python touches only distinct labels, and plain lists.
"""

import sys
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray


class Integers(NamedTuple):
    integers: NDArray[np.int64]


class Floats(NamedTuple):
    """NaN is a missing value."""

    floats: NDArray[np.float64]


class Days(NamedTuple):
    """Days since 1970; NaN is a missing value."""

    days: NDArray[np.float64]


class Labels(NamedTuple):
    """Each row's position in `labels`; -1 is a missing value."""

    codes: NDArray[np.int32]
    labels: list[str]
    # False if the labels spell numbers, which should come back as numbers.
    is_text: bool


class Unusable(NamedTuple):
    """Of no known kind, which is an error only if the column gets a role."""

    error: Exception


Encoded: TypeAlias = Integers | Floats | Days | Labels | Unusable

# Above this, floats would merge neighbouring ids.
_EXACT_FLOATS = 2**53


def is_from(value: object, module: str, *classes: str) -> bool:
    """`isinstance` for an optional library, which is never imported for this."""
    library = sys.modules.get(module)
    return library is not None and any(isinstance(value, getattr(library, name, ())) for name in classes)


def plain(values: Any, dtype: type[np.generic]) -> NDArray[Any]:
    """An array that Rust can borrow. It is a copy only if it must be."""
    return np.require(values, dtype, ["C_CONTIGUOUS", "ALIGNED", "ENSUREARRAY"])


def spell(value: object) -> str:
    """A value as a file would hold it. The id 7.0 is the item 7, and a missing value is empty."""
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, bytes):
        return value.decode()
    if isinstance(value, float | np.floating):
        return "" if value != value else str(int(value)) if value.is_integer() else repr(float(value))
    if isinstance(value, Decimal) and value.is_finite() and value == value.to_integral_value():
        return format(value.to_integral_value(), "f")
    pandas = sys.modules.get("pandas")
    if value is None or (pandas is not None and (value is pandas.NA or value is pandas.NaT)):
        return ""
    return str(value)


def encode(name: str, values: Any) -> Encoded:
    """`name` is for messages."""
    if is_from(values, "pandas", "Series", "Index") or is_from(values, "pandas.api.extensions", "ExtensionArray"):
        return _from_pandas(name, sys.modules["pandas"].Series(values, copy=False))
    if is_from(values, "polars", "Series"):
        return _from_polars(name, values)
    if is_from(values, "pyarrow", "Array", "ChunkedArray"):
        return _from_arrow(name, values)
    if hasattr(values, "__array__"):
        return _from_numpy(name, np.asanyarray(values))
    if isinstance(values, str | bytes | Mapping | set | frozenset) or not isinstance(values, Iterable):
        raise TypeError(f"{name} must be a sequence or an array with a value a row, not {type(values).__name__}")
    return _from_objects(name, list(values))


def _labels(name: str, codes: Any, distinct: list[Any]) -> Labels:
    codes = plain(codes, np.int32)
    kinds = set(map(type, distinct))
    if kinds == {int} or (kinds == {str} and all(map(str.isprintable, distinct))):
        return Labels(codes, list(map(str, distinct)), str in kinds)
    labels = []
    for code, value in enumerate(distinct):
        try:
            labels.append(spell(value))
            labels[-1].encode()
        except UnicodeError:
            raise ValueError(f"row {np.argmax(codes == code) + 1}: {value!r} in {name} is not UTF-8 text") from None
    return Labels(codes, labels, any(issubclass(kind, str | bytes) for kind in kinds))


def _from_objects(name: str, values: list[Any]) -> Encoded:
    kinds = set(map(type, values))
    if all(issubclass(kind, float) for kind in kinds):
        return Floats(np.fromiter(values, np.float64, len(values)))
    if not kinds & {bool, np.timedelta64} and all(issubclass(kind, int | np.integer) for kind in kinds):
        try:
            return Integers(np.fromiter(map(int, values), np.int64, len(values)))
        except OverflowError:
            pass
    if nested := tuple(kind for kind in kinds if kind.__hash__ is None or issubclass(kind, tuple)):
        row, value = next((row, value) for row, value in enumerate(values, 1) if isinstance(value, nested))
        raise ValueError(f"row {row}: {name} holds a {type(value).__name__}, where a name or a number belongs")
    distinct = {value: code for code, value in enumerate(dict.fromkeys(values))}
    return _labels(name, np.fromiter(map(distinct.__getitem__, values), np.int32, len(values)), list(distinct))


def _from_numpy(name: str, values: NDArray[Any], missing: NDArray[np.bool_] | None = None) -> Encoded:
    if values.ndim != 1:
        raise ValueError(f"{name} must have one dimension, but has the shape {values.shape}")
    kind = values.dtype.kind
    if kind in "OUST":
        return _from_objects(name, values.tolist())
    if is_from(values, "numpy.ma", "MaskedArray"):
        values, missing = np.ma.getdata(values), np.ma.getmaskarray(values)
    if missing is not None and not missing.any():
        missing = None

    def marked(array: Any, gap: float) -> Any:
        return array if missing is None else np.where(missing, gap, array)

    if kind == "b":
        # As numbers, False would be a draw among margins and the item 0 among winners.
        return _labels(name, marked(values.astype(np.int32), -1), ["false", "true"])
    if kind == "M":
        days = (values.astype("datetime64[ms]") - np.datetime64(0, "ms")) / np.timedelta64(1, "D")
        return Days(plain(marked(days, np.nan), np.float64))
    if kind == "f":
        return Floats(plain(marked(values, np.nan), np.float64))
    if kind not in "iu":
        raise _unusable(name, values.dtype)
    if missing is None and (np.can_cast(values.dtype, np.int64) or int(values.max(initial=0)) < 2**63):
        return Integers(plain(values, np.int64))
    if int(values.min()) > -_EXACT_FLOATS and int(values.max()) < _EXACT_FLOATS:
        return Floats(plain(marked(values, np.nan), np.float64))
    distinct, codes = np.unique(values, return_inverse=True)
    return _labels(name, marked(codes, -1), distinct.tolist())


def _from_pandas(name: str, series: Any) -> Encoded:
    dtype = series.dtype
    if isinstance(dtype, np.dtype):
        return _from_numpy(name, series.to_numpy())
    if is_from(dtype, "pandas", "CategoricalDtype"):
        return _labels(name, series.array.codes, dtype.categories.tolist())
    if is_from(dtype, "pandas", "ArrowDtype"):
        return _from_arrow(name, series.array.__arrow_array__())
    if dtype.kind == "M":
        return _from_numpy(name, series.to_numpy("datetime64[ms]"))
    if hasattr(dtype, "numpy_dtype"):
        return _from_numpy(name, series.to_numpy(dtype.numpy_dtype, na_value=0), series.isna().to_numpy())
    codes, distinct = series.factorize()
    return _labels(name, codes, distinct.tolist())


def _from_polars(name: str, series: Any) -> Encoded:
    polars, dtype = sys.modules["polars"], series.dtype
    if dtype == polars.Object:
        return _from_objects(name, series.to_list())
    if dtype in (polars.Date, polars.Datetime):
        return Days(plain(series.dt.epoch("ms").to_numpy() / 86_400_000, np.float64))
    if dtype.is_nested() or dtype.is_temporal():
        raise _unusable(name, dtype)
    if dtype.is_decimal() and dtype.scale:
        return _from_decimals(name, series.cast(polars.Float64).to_numpy(), series.to_list)
    if dtype.is_float():
        return _from_numpy(name, series.cast(polars.Float64).to_numpy())
    if dtype == polars.Boolean or (dtype.is_integer() and "128" not in str(dtype)):
        missing = series.is_null().to_numpy() if series.null_count() else None
        return _from_numpy(name, series.fill_null(strategy="zero").to_numpy(), missing)
    if dtype in (polars.Categorical, polars.Enum):
        return _from_categories(series)
    series = series.cast(polars.String)
    distinct = series.unique().drop_nulls()
    codes = series.cast(polars.Enum(distinct)).to_physical().cast(polars.Int32).fill_null(-1)
    return Labels(plain(codes.to_numpy(), np.int32), distinct.to_list(), not dtype.is_numeric())


def _from_categories(series: Any) -> Labels:
    """Polars shares its categories among columns, so only those in use are spelled."""
    distinct = series.unique().drop_nulls()
    used = distinct.to_physical().to_numpy()
    # The last place is that of a missing value.
    positions = np.full(int(used.max(initial=0)) + 2, -1, np.int32)
    positions[used] = np.arange(len(used))
    codes = series.to_physical().cast(int).fill_null(-1).to_numpy()
    return Labels(positions[codes], distinct.to_list(), True)


def _from_arrow(name: str, array: Any) -> Encoded:
    arrow, kind = sys.modules["pyarrow"], array.type
    if isinstance(kind, arrow.BaseExtensionType):
        return _from_objects(name, array.to_pylist())
    if arrow.types.is_decimal(kind) and kind.scale:
        return _from_decimals(name, np.asarray(array.cast(arrow.float64())), array.to_pylist)
    if arrow.types.is_integer(kind) or arrow.types.is_boolean(kind):
        if not array.null_count:
            return _from_numpy(name, np.asarray(array))
        return _from_numpy(name, np.asarray(array.fill_null(arrow.scalar(0).cast(kind))), np.asarray(array.is_null()))
    if arrow.types.is_floating(kind) or arrow.types.is_temporal(kind):
        return _from_numpy(name, np.asarray(array))
    if arrow.types.is_nested(kind):
        raise _unusable(name, kind)
    if not arrow.types.is_dictionary(kind):
        is_binary = "binary" in str(kind)
        try:
            array = array.cast(arrow.large_binary() if is_binary else arrow.large_string()).dictionary_encode()
        except arrow.ArrowException:
            raise _unusable(name, kind) from None
    labels = _from_dictionaries(name, array.chunks if isinstance(array, arrow.ChunkedArray) else [array])
    return labels._replace(is_text=False) if arrow.types.is_decimal(kind) else labels


def _from_dictionaries(name: str, chunks: list[Any]) -> Labels:
    """Arrow cannot unify dictionaries that hold a null, so each chunk's labels follow those before it."""
    codes = [np.empty(0, np.int32)]
    labels: list[Any] = []
    dictionary = None
    for chunk in chunks:
        if dictionary is None or not chunk.dictionary.equals(dictionary):
            dictionary, start = chunk.dictionary, len(labels)
            labels += dictionary.to_pylist()
        own = np.asarray(chunk.indices.cast("int32").fill_null(-1))
        codes.append(np.where(own < 0, own, own + start))
    return _labels(name, np.concatenate(codes), labels)


def _from_decimals(name: str, rounded: NDArray[np.float64], exact: Callable[[], list[Any]]) -> Encoded:
    """As floats, unless those would merge neighbouring ids."""
    if np.any(np.abs(rounded) >= _EXACT_FLOATS):
        return _from_objects(name, exact())
    return _from_numpy(name, rounded)


def _unusable(name: str, dtype: object) -> ValueError:
    return ValueError(f"{name} has the type {dtype}; convert it to numbers, text or dates")
