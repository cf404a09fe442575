<?xml version="1.0" encoding="UTF-8"?>
<gresources>
  <gresource prefix="/org/scanweave/Scanweave">
    <file>export-bar.ui</file>
    <file>loop-list.ui</file>
    <file>loop-row.ui</file>
    <file>map-page.ui</file>
    <file>status-bar.ui</file>
    <file>window.ui</file>
    <file>style.css</file>
    <file>shaders/points.frag</file>
    <file>shaders/points.vert</file>
    <file>shaders/shade.frag</file>
    <file>shaders/shade.vert</file>
    <file>shaders/strokes.frag</file>
    <file>shaders/strokes.vert</file>
    <file alias="icons/scalable/apps/org.scanweave.Scanweave.svg">data/icons/org.scanweave.Scanweave.svg</file>
  </gresource>
</gresources>
