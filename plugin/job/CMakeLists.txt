grainforce_plugin_sources()
