# Every change gets .ci/run. A tag vVERSION also gets scripts/release: its files become a GitHub release, and
# the app becomes the repository's page. Starting it by hand makes and tries the files, and publishes nothing.
name: build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    runs-on: ubuntu-latest
    container: debian:12
    timeout-minutes: 150
    env:
      CCACHE_DIR: /tmp/ccache
      CCACHE_MAXSIZE: 2G
      RELEASE: ${{ github.ref_type == 'tag' || github.event_name == 'workflow_dispatch' }}
    steps:
      - name: Install what the actions need; the scripts install the rest
        run: |
          apt-get update
          apt-get install -y --no-install-recommends bzip2 ca-certificates ccache curl git
          git config --system --add safe.directory '*'
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # FetchContent clones it.
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
          generate-run-shell: false
          micromamba-binary-path: /usr/local/bin/micromamba
      - uses: actions/cache@v4
        with:
          path: /tmp/ccache
          key: ccache-${{ github.sha }}
          restore-keys: ccache-
      - run: .ci/run
      - if: env.RELEASE == 'true'
        run: scripts/release
      - if: github.ref_type == 'tag'
        name: The tag must be the version
        run: test -f "build/dist/grainforce-${GITHUB_REF_NAME#v}.html"
      - if: env.RELEASE == 'true'
        uses: actions/upload-artifact@v4
        with:
          name: dist
          path: build/dist
          if-no-files-found: error

  windows:
    name: The zip on Windows itself
    if: github.ref_type == 'tag' || github.event_name == 'workflow_dispatch'
    needs: build
    runs-on: windows-latest
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: dist
      - run: |
          7z x grainforce-*-windows.zip
          cd grainforce-*-windows/examples/oak-pocket
          ../../grainforce.exe optimize tray.nc --job job.toml -o new.nc --html new.html
          ../../grainforce.exe analyze new.nc --job job.toml

  publish:
    if: github.event_name == 'push' && github.ref_type == 'tag'
    needs: [build, windows]
    runs-on: ubuntu-latest
    permissions:
      contents: write
      id-token: write
      pages: write
    environment:
      name: github-pages
      url: ${{ steps.page.outputs.page_url }}
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: dist
          path: dist
      - name: Publish the files
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          (cd dist && sha256sum --check SHA256SUMS)
          gh release create "$GITHUB_REF_NAME" dist/* --verify-tag --generate-notes
      - run: mkdir page && cp dist/grainforce-*.html page/index.html
      - uses: actions/upload-pages-artifact@v3
        with:
          path: page
      - id: page
        uses: actions/deploy-pages@v4
