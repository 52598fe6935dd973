skewrank generate --n 30 --density 3 --eta 0.9 --seed 1 -o games.csv --truth truth.csv
skewrank generate --n 30 --density 1 --graph heavy-tailed --scores gamma --noise 0.1 -o heavy-tailed.csv
skewrank generate --n 30 --density 1 --graph communities --scores uniform --trial 2 -o communities.csv
skewrank generate --n 30 --density 1 --graph ladder --scores normal --wins -o ladder.csv
skewrank generate --n 30 --density 1 --graph versions -o versions.csv
skewrank generate --n 30 --density 1 --graph neighbours -o neighbours.csv
awk 'NR == 1 { print $0 ",date,side,lead"; next } { print $0 "," 2020 + NR % 3 "-06-01," NR % 2 "," NR % 5 }' \
    games.csv > dated.csv
skewrank rank games.csv -o ranking.csv --report auto.json
skewrank rank games.csv --method normalized -o ranking.tsv --report normalized.json
skewrank rank games.csv --method least-squares --intervals --home -o ranking.json --report least-squares.json
skewrank rank games.csv --method robust -o robust.csv --outliers outliers.csv --report robust.json
skewrank rank games.csv --method bradley-terry --scale elo --anchor 1=1500 -o elo.csv --report elo.json
skewrank rank dated.csv --covariate lead --date date --half-life 2y -o recent.csv --report recent.json
skewrank rank dated.csv --by side -o groups.csv --report groups.json
skewrank history dated.csv --date date --home --covariate lead -o history.csv --report history.json
skewrank history dated.csv --date date -o history-rows.json
skewrank predict games.csv --pair 30 1 -o prediction.csv
skewrank compare games.csv -o methods.csv
skewrank compare dated.csv --forward --date date --half-life auto -o forward.json
skewrank evaluate ranking.csv --truth truth.csv --comparisons games.csv -o measures.json
skewrank sweep --n 50 --density 2,4 --eta 0.9 --methods normalized,least-squares --trials 2 -o sweep.csv
skewrank threshold --n 50 --eta 0.9 --tau 0.7 --methods normalized,least-squares -o threshold.csv
skewrank threshold --n 50 --eta 0.9 --tau 0.7 -o threshold.json
