# A tag such as v0.3.0 builds all that users install, and attaches that to a draft release. Nothing is published.
name: release

on:
  push:
    tags: ["v[0-9]*"]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  version:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v5
      - name: Compare the tag with the version
        run: grep --fixed-strings --line-regexp "version = \"${GITHUB_REF_NAME#v}\"" Cargo.toml

  build:
    needs: version
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: windows-2025, target: x86_64-pc-windows-msvc }
          - { runner: macos-15, target: aarch64-apple-darwin }
          - { runner: macos-15-intel, target: x86_64-apple-darwin }
          - { runner: ubuntu-22.04, target: x86_64-unknown-linux-gnu }
          - { runner: ubuntu-22.04-arm, target: aarch64-unknown-linux-gnu }
    runs-on: ${{ matrix.runner }}
    env:
      TARGET: ${{ matrix.target }}
      # The program then needs no Visual C++ runtime.
      CARGO_TARGET_X86_64_PC_WINDOWS_MSVC_RUSTFLAGS: -C target-feature=+crt-static
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.10"
      - name: Build the program, and try it
        run: |
          rustup toolchain install stable --profile minimal --no-self-update
          cargo +stable build --locked --profile dist --target "$TARGET"
          "target/$TARGET/dist/cifmodal" synthesize cif-examples/door.cif -o "$RUNNER_TEMP/door.ctrlsys.cif"
      - name: Pack it with the manual
        run: |
          name=cifmodal-$GITHUB_REF_NAME-$TARGET
          mkdir "$name" release
          cp -R README.md CHANGELOG.md docs cif-examples "$name"
          if [ "$RUNNER_OS" = Windows ]; then
            cp "target/$TARGET/dist/cifmodal.exe" "$name"
            7z a "release/$name.zip" "$name"
          else
            cp "target/$TARGET/dist/cifmodal" "$name"
            tar -czf "release/$name.tar.gz" "$name"
          fi
      - name: Build the wheel
        uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          manylinux: "2_28"
          rust-toolchain: stable
          # On Linux it runs in a container with an older C library, which cannot use what was built above.
          args: --profile dist --manifest-path python/Cargo.toml --target-dir target/wheel --out release
      - name: Test the wheel
        run: |
          python -m pip install release/*.whl pytest
          pytest python/tests
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: release
          if-no-files-found: error

  extension:
    needs: version
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: 22
      - run: npm run package
        working-directory: editors/vscode
      - uses: actions/upload-artifact@v4
        with:
          name: extension
          path: editors/vscode/cifmodal.vsix
          if-no-files-found: error

  draft:
    needs: [build, extension]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v5
        with:
          merge-multiple: true
      - name: Attach all files to a draft release
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          sums=$(sha256sum -- *)
          echo "$sums" >SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --draft --verify-tag --notes "CHANGELOG.md lists the changes." -- *
