#!/usr/bin/env bash
# build.sh POSTERIORDB FOLDER: builds each Stan program into FOLDER, with the CmdStan in $CMDSTAN.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
mkdir -p "$2"
folder=$(cd "$2" && pwd)

# A file is replaced only if it has changed, so that make can keep what it has built.
update() { cat > "$1.new" && if cmp -s "$1.new" "$1"; then rm "$1.new"; else mv "$1.new" "$1"; fi; }

update "$folder/main.cpp" < "$here/main.cpp"
update "$folder/logistic.stan" < "$here/logistic.stan"
for posterior in "$1"/*/; do
    name=$(basename "$posterior")
    name=${name%%-*}
    program=$posterior/model.stan
    [ ! -e "$here/$name.stan" ] || program=$here/$name.stan
    # Generated quantities would cost Stan time for results that are not compared.
    sed '/^generated quantities/,$d' "$program" | update "$folder/$name.stan"
done

export CXXFLAGS="${CXXFLAGS:-} -march=native -mtune=native"
for program in "$folder"/*.stan; do
    make --silent --directory "$CMDSTAN" STANCFLAGS=--O1 STAN_CPP_OPTIMS=true STAN_NO_RANGE_CHECKS=true \
        CMDSTAN_MAIN="$folder/main.cpp" "${program%.stan}" >&2
done
