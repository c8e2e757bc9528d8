# shellcheck shell=bash disable=SC2154  # scripts/lib/build.sh sets root and cache
# Builds a released edition of the numerics with that commit's own script.

# Usage: build_edition N [cmake options]. Leaves $cache/bin/bettong-edition-N, where `bettong reproduce` looks.
build_edition() {
  local number=${1:-} commit released
  if [[ ! $number =~ ^[0-9]+$ || ! -f $root/reports/editions/$number.json ]]; then
    released=$(basename -s .json "$root"/reports/editions/*.json | xargs)
    echo "--edition needs a released edition: $released. Without it, scripts/build builds the present one." >&2
    return 2
  fi
  commit=$(sed -n 's/.*"commit": "\([0-9a-f]*\)".*/\1/p' "$root/reports/editions/$number.json")
  install_packages build
  if ! git -C "$root" cat-file -e "$commit^{commit}" 2>/dev/null; then
    echo "Edition $number is commit $commit, which this copy lacks. Use a git clone, or git fetch --unshallow." >&2
    return 2
  fi
  local source=$cache/edition-$number program=$cache/bin/bettong-edition-$number
  mkdir -p "$source" "$cache/bin"
  git init -q "$source"
  git -C "$source" fetch -q --depth 1 "$root" "$commit"
  git -C "$source" checkout -q --force --detach "$commit"
  "$source/scripts/build" "${@:2}"
  install "$source/build/bin/bettong" "$program"
  echo "Built $program"
}
