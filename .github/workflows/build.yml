# Builds the command and the wheel for each platform, tries them there, and keeps them as
# artifacts. It publishes nothing.
name: Build

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

env:
  RUSTUP_TOOLCHAIN: "1.95"

defaults:
  run:
    shell: bash

jobs:
  platform:
    name: ${{ matrix.target }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-22.04, target: x86_64-unknown-linux-gnu }
          - { runner: ubuntu-22.04-arm, target: aarch64-unknown-linux-gnu }
          - { runner: macos-15, target: aarch64-apple-darwin }
          - { runner: macos-15-intel, target: x86_64-apple-darwin }
          - { runner: windows-2025, target: x86_64-pc-windows-msvc, suffix: .exe }
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal

      - name: Build and try the command
        env:
          COMMAND: pvas${{ matrix.suffix }}
          TARGET: ${{ matrix.target }}
        run: |
          cargo install --locked --path . --root command --target-dir command/target
          command/bin/pvas bounds examples/double.pvas examples/locks.pvas --certificate proofs
          command/bin/pvas verify examples/double.pvas proofs/double.pvas.json
          mkdir dist
          cp LICENSE-APACHE LICENSE-MIT command/bin
          # An artifact alone would lose the permission to execute.
          tar -czf "dist/pvas-$TARGET.tar.gz" -C command/bin "$COMMAND" LICENSE-APACHE LICENSE-MIT

      - name: Build the wheel
        uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          rust-toolchain: ${{ env.RUSTUP_TOOLCHAIN }}
          manylinux: auto
          args: --release --locked --out wheels

      - name: Test the wheel
        run: |
          python -m pip install wheels/*.whl pytest pm4py
          python -m pytest

      - uses: actions/upload-artifact@v4
        with:
          name: pvas-${{ matrix.target }}
          path: |
            dist/*
            wheels/*
          if-no-files-found: error

  sdist:
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - run: pipx run build --sdist
      - uses: actions/upload-artifact@v4
        with:
          name: pvas-sdist
          path: dist/*
          if-no-files-found: error
