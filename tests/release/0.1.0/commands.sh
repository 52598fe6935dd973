skewrank generate --n 30 --density 3 --eta 0.9 --seed 1 -o games.csv --truth truth.csv
skewrank generate --n 30 --density 1 --graph heavy-tailed --scores gamma --noise 0.1 -o heavy-tailed.csv
skewrank generate --n 30 --density 1 --graph communities --scores uniform --trial 2 -o communities.csv
skewrank rank games.csv -o ranking.csv --report auto.json
skewrank rank games.csv --method normalized -o ranking.tsv --report normalized.json
skewrank rank games.csv --method least-squares --intervals --home -o ranking.json --report least-squares.json
skewrank rank games.csv --method robust -o robust.csv --outliers outliers.csv --report robust.json
skewrank predict games.csv --pair 30 1 -o prediction.csv
skewrank compare games.csv -o methods.csv
skewrank evaluate ranking.csv --truth truth.csv --comparisons games.csv -o measures.json
skewrank sweep --n 50 --density 2,4 --eta 0.9 --methods normalized,least-squares --trials 2 -o sweep.csv
