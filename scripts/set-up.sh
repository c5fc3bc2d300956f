# Sourced by ./start and ./check, from the project's root: installs whatever is missing.

have() { command -v "$1" >/dev/null 2>&1; }

# Installs Debian packages where it may, and otherwise stops with the one command to run.
install_packages() {
    local as_root=()
    if ! have apt-get; then
        echo "Install your system's equivalents of these Debian packages, then run this again: $*" >&2
        exit 1
    fi
    if [ "$(id -u)" -ne 0 ]; then
        if ! sudo -n true 2>/dev/null; then
            printf 'Some system packages are missing. Run this, then start again:\n\n' >&2
            printf '    sudo apt-get update && sudo apt-get install -y %s\n\n' "$*" >&2
            exit 1
        fi
        as_root=(sudo -n)
    fi
    echo "Installing $*"
    # One unreachable source must not stop the packages that the others have.
    "${as_root[@]}" apt-get update -qq || true
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

find_python() {
    for candidate in "${PYTHON:-python3}" python3.14 python3.13 python3.12 python3.11; do
        if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            python=$candidate
            return
        fi
    done
    echo "RitmScreen needs Python 3.11 or later. Install it, or name it in PYTHON." >&2
    exit 1
}

has_library() { "$python" -c 'import ctypes.util, sys; sys.exit(not ctypes.util.find_library(sys.argv[1]))' "$1"; }
has_font() { [ -n "$(fc-list "$1" 2>/dev/null)" ]; }
has_gost_engine() { openssl engine gost >/dev/null 2>&1; }
has_browser() { [ -n "${RITMSCREEN_CHROMIUM:-}" ] || have chromium || have chromium-browser || have google-chrome; }

set_up_system() {
    local missing=()
    "$python" -c 'import ensurepip' 2>/dev/null ||
        missing+=("$("$python" -c 'import sys; print("python3.%d-venv" % sys.version_info.minor)')")
    if [ "$(uname)" = Linux ]; then
        has_library pangoft2-1.0 || missing+=(libpango-1.0-0 libpangoft2-1.0-0)
        if have apt-get; then
            [ -d /usr/share/zoneinfo ] || missing+=(tzdata)
            # Ubuntu 22.04 has no separate subsetting library, and WeasyPrint does without it.
            has_library harfbuzz-subset || grep -qs jammy /etc/os-release || missing+=(libharfbuzz-subset0)
            has_font Inter || missing+=(fontconfig fonts-inter)
            has_font "DejaVu Sans" || missing+=(fonts-dejavu-core)
        fi
    fi
    if [ "$1" = check ]; then
        have xgettext || missing+=(gettext)
        have pdfsig || missing+=(poppler-utils)
        # Only the tests need it. Without it, the server says that it cannot check qualified signatures.
        has_gost_engine || ! have apt-get || missing+=(openssl libengine-gost-openssl)
        have node || missing+=(nodejs)
        have npm || missing+=(npm)
        if ! has_browser; then
            if grep -qs '^ID=ubuntu' /etc/os-release; then missing+=(chromium-browser); else missing+=(chromium); fi
        fi
    fi
    [ ${#missing[@]} -eq 0 ] || install_packages "${missing[@]}"
}

# Reinstalls only when the pins, the translations or the checkout's place have changed, so a start needs no network.
set_up_environment() {
    local stamp=".venv/installed-for-$1" target=. wanted
    [ "$1" = start ] || target='.[dev]'
    wanted=$( (pwd; cat pyproject.toml constraints.txt screening/locale/*/*/*.po) | cksum)
    if ! .venv/bin/python -c 'import pip' 2>/dev/null; then
        "$python" -m venv --clear .venv
    fi
    if [ "$(cat "$stamp" 2>/dev/null)" != "$wanted" ] || [ ! -f screening/locale/ru/LC_MESSAGES/django.mo ]; then
        echo "Installing Python packages into .venv"
        .venv/bin/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e "$target"
        echo "$wanted" | tee .venv/installed-for-start >"$stamp"
    fi
}

has_recent_node() { node -e 'process.exit(parseInt(process.versions.node) < 18 ? 1 : 0)' 2>/dev/null; }

# Reinstalls only when the pins have changed.
set_up_javascript() {
    local stamp=node_modules/.installed-for-check system_path=$PATH flags=(--include=dev --no-audit --no-fund) wanted
    if ! has_recent_node; then
        # Ubuntu 22.04 has Node 12. Playwright, which the tests need anyway, brings a recent one, but no npm.
        PATH="$(.venv/bin/python -c 'import playwright; print(playwright.__path__[0])')/driver:$PATH"
        # Or the system's npm would skip the tools' binaries as unfit for its own Node.
        flags+=(--node-version=18.0.0)
    fi
    if ! has_recent_node; then
        echo "The JavaScript checks need Node.js 18 or later: install it, then run this again." >&2
        exit 1
    fi
    wanted=$(cat package.json package-lock.json | cksum)
    if [ "$(cat "$stamp" 2>/dev/null)" != "$wanted" ]; then
        echo "Installing JavaScript tools into node_modules"
        PATH=$system_path npm ci --loglevel=error "${flags[@]}"
        echo "$wanted" >"$stamp"
    fi
}

set_up() {
    find_python
    set_up_system "$1"
    set_up_environment "$1"
    [ "$1" = start ] || set_up_javascript
    export PATH="$PWD/.venv/bin:$PATH"
}
