"""The karaoke machine's web face: a stage for the television, and a remote for every phone.

Three processes share the work. The audio process plays (`link`), another keeps the library's index
(`indexing`), and a third runs the evening (`show`) and serves the pages (`server`).
"""
