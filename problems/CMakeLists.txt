proxflow_layer(proxflow_problems proxflow_lib PkgConfig::Jansson ZLIB::ZLIB EXPAT::EXPAT)
