name: Build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test-and-package:
    strategy:
      fail-fast: false
      matrix:
        include:
          # A Linux program needs a C library at least as new as its builder's, so that one is old.
          - { os: ubuntu-latest, container: "rust:1.95-bookworm" }
          - { os: macos-latest }
          - { os: macos-15-intel }
          - { os: windows-latest }
    runs-on: ${{ matrix.os }}
    container: ${{ matrix.container }}
    env:
      # The oldest that cpal, which the standalone uses, runs on.
      MACOSX_DEPLOYMENT_TARGET: "14.2"
    steps:
      - uses: actions/checkout@v4
      - name: Install Rust
        if: runner.os != 'Linux'
        run: |
          rustup toolchain install stable --profile minimal --no-self-update
          rustup default stable
      - name: Install the standalone's audio headers
        if: runner.os == 'Linux'
        run: |
          apt-get update
          apt-get install --yes --no-install-recommends libasound2-dev libdbus-1-dev libjack-jackd2-dev pkg-config
      - name: Link the C runtime in, so that users need not install it
        if: runner.os == 'Windows'
        shell: bash
        run: echo "RUSTFLAGS=-C target-feature=+crt-static" >> "$GITHUB_ENV"
      - name: Test
        run: cargo test --workspace --locked
      - name: Build the package, and mix a song with it
        run: cargo xtask package --check
      - uses: actions/upload-artifact@v4
        with:
          name: mixwright-${{ runner.os }}-${{ runner.arch }}
          path: |
            target/dist/*.tar.gz
            target/dist/*.zip
          if-no-files-found: error
      - name: Validate the Audio Unit
        if: runner.os == 'macOS'
        run: |
          cargo xtask install
          killall -9 AudioComponentRegistrar || true
          auval -strict -v aufx MxTr Mxwr

  platforms:
    runs-on: ubuntu-latest
    container: rust:1.95-bookworm
    steps:
      - uses: actions/checkout@v4
      - run: .ci/platforms

  release:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: [test-and-package, platforms]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: packages
          merge-multiple: true
      - name: Attach the packages to the tag's release
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          gh release view "$GITHUB_REF_NAME" || gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes
          gh release upload "$GITHUB_REF_NAME" packages/* --clobber
