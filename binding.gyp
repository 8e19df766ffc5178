{
  'target_defaults': {
    'include_dirs': ['native'],
    # Node's own flags name the standard that V8's headers need, which the addon does not include.
    'cflags_cc!': ['-std=gnu++20', '-fno-exceptions'],
    'cflags_cc': ['-std=gnu++17', '-fexceptions', '-fvisibility=hidden', '-fno-plt'],
    'xcode_settings': {
      'CLANG_CXX_LANGUAGE_STANDARD': 'gnu++17',
      'GCC_ENABLE_CPP_EXCEPTIONS': 'YES',
      'GCC_SYMBOLS_PRIVATE_EXTERN': 'YES',
      'MACOSX_DEPLOYMENT_TARGET': '11.0',
    },
    'conditions': [
      ['OS=="linux"', {
        'ldflags': ['-Wl,--version-script=<(module_root_dir)/native/exports.map'],
        'libraries': ['-ldl'],
      }],
    ],
  },
  'targets': [
    {
      'target_name': 'tracemark',
      'sources': ['<!@(node -p "fs.readFileSync(\'native/sources.txt\', \'utf8\')")'],
      'include_dirs': ['<!(node -p "require(\'node-addon-api\').include_dir")'],
      'defines': ['NAPI_VERSION=8', 'NAPI_CPP_EXCEPTIONS', 'NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS'],
    },
    {
      'target_name': 'tracemark_nvtx',
      # It is no addon. node-gyp sets the extension in a condition, which only a later one overrides.
      'target_conditions': [['_type=="loadable_module"', {'product_extension': 'so'}]],
      'sources': ['<!@(node -p "fs.readFileSync(\'native/capture/sources.txt\', \'utf8\')")'],
    },
  ],
}
