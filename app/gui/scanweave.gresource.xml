<?xml version="1.0" encoding="UTF-8"?>
<gresources>
  <gresource prefix="/org/scanweave/Scanweave">
    <file>export/export-dialog.ui</file>
    <file>map/job-bar.ui</file>
    <file>map/map-page.ui</file>
    <file>map/picker.ui</file>
    <file>map/status-bar.ui</file>
    <file>map/view-pane.ui</file>
    <file>placing/control-dialog.ui</file>
    <file>placing/control-list.ui</file>
    <file>placing/gnss-section.ui</file>
    <file>placing/place-panel.ui</file>
    <file>placing/refine-section.ui</file>
    <file>review/join-panel.ui</file>
    <file>review/keyframe-card.ui</file>
    <file>review/loop-list.ui</file>
    <file>review/loop-panel.ui</file>
    <file>review/problem-panel.ui</file>
    <file>review/review-row.ui</file>
    <file>start/busy-page.ui</file>
    <file>start/source-row.ui</file>
    <file>start/setup-page.ui</file>
    <file>start/welcome-page.ui</file>
    <file>window.ui</file>
    <file alias="gtk/help-overlay.ui">shortcuts.ui</file>
    <file>style.css</file>
    <file>shaders/points.frag</file>
    <file>shaders/points.vert</file>
    <file>shaders/shade.frag</file>
    <file>shaders/shade.vert</file>
    <file>shaders/strokes.frag</file>
    <file>shaders/strokes.vert</file>
    <file alias="icons/scalable/apps/org.scanweave.Scanweave.svg">data/icons/org.scanweave.Scanweave.svg</file>
    <file alias="icons/scalable/actions/sw-fit-symbolic.svg">data/icons/sw-fit-symbolic.svg</file>
    <file alias="icons/scalable/actions/sw-measure-symbolic.svg">data/icons/sw-measure-symbolic.svg</file>
    <file alias="icons/scalable/actions/sw-side-symbolic.svg">data/icons/sw-side-symbolic.svg</file>
    <file alias="icons/scalable/actions/sw-slice-symbolic.svg">data/icons/sw-slice-symbolic.svg</file>
    <file alias="icons/scalable/actions/sw-top-symbolic.svg">data/icons/sw-top-symbolic.svg</file>
  </gresource>
</gresources>
