# Builds the prebuilds for a version tag, and attaches the tarball that holds them all to a draft release.
name: release
on:
  push:
    tags: ['v*']
  workflow_dispatch:

jobs:
  prebuild:
    strategy:
      matrix:
        os: [ubuntu-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - run: npm ci --ignore-scripts
      - run: npm run build:prebuilds -- x64 arm64
      - name: Record the example with the prebuild
        run: |
          npm run prepare && npx tsc -b examples
          node out/examples/transport/main.js 20000 run.pftrace
          node dist/cli/main.js stats run.pftrace
      - uses: actions/upload-artifact@v4
        with: { name: 'prebuilds-${{ matrix.os }}', path: prebuilds }

  pack:
    needs: prebuild
    runs-on: ubuntu-latest
    permissions: { contents: write }
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - uses: actions/download-artifact@v4
        with: { pattern: 'prebuilds-*', merge-multiple: true, path: prebuilds }
      - run: npm ci --ignore-scripts && npm run prepare && npm pack --ignore-scripts
      - uses: actions/upload-artifact@v4
        with: { name: tarball, path: 'tracemark-*.tgz' }
      - if: github.ref_type == 'tag'
        run: gh release create "$GITHUB_REF_NAME" --draft --generate-notes tracemark-*.tgz
        env: { GH_TOKEN: '${{ github.token }}' }
