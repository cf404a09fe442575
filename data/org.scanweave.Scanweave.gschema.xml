<?xml version="1.0" encoding="UTF-8"?>
<schemalist gettext-domain="scanweave">
  <!-- The numbers are those of AdwColorScheme. -->
  <enum id="org.scanweave.Scanweave.Style">
    <value nick="system" value="0"/>
    <value nick="light" value="1"/>
    <value nick="dark" value="4"/>
  </enum>
  <enum id="org.scanweave.Scanweave.Colouring">
    <value nick="height" value="0"/>
    <value nick="intensity" value="1"/>
    <value nick="time" value="2"/>
  </enum>
  <schema id="org.scanweave.Scanweave" path="/org/scanweave/Scanweave/">
    <key name="window-size" type="(ii)">
      <default>(1200, 760)</default>
      <summary>Size of the window</summary>
    </key>
    <key name="window-maximized" type="b">
      <default>false</default>
      <summary>Whether the window is maximized</summary>
    </key>
    <key name="style" enum="org.scanweave.Scanweave.Style">
      <default>'system'</default>
      <summary>Light or dark style</summary>
    </key>
    <key name="sidebar" type="b">
      <default>true</default>
      <summary>Show the sidebar</summary>
    </key>
    <key name="plots" type="b">
      <default>true</default>
      <summary>Show the plots over time</summary>
    </key>
    <key name="refine" type="b">
      <default>true</default>
      <summary>Refine a map when its mapping ends</summary>
    </key>
    <key name="recent-projects" type="as">
      <default>[]</default>
      <summary>URIs of the projects opened last, newest first</summary>
    </key>
    <key name="export-format" type="s">
      <default>'ply'</default>
      <summary>Extension of the format exported last</summary>
    </key>
    <key name="colouring" enum="org.scanweave.Scanweave.Colouring">
      <default>'height'</default>
      <summary>What the colour of a point shows</summary>
    </key>
    <key name="point-size" type="d">
      <range min="0.5" max="3"/>
      <default>1</default>
      <summary>Factor on the size of points</summary>
    </key>
    <key name="eye-dome" type="b">
      <default>true</default>
      <summary>Shade points by their depth against their neighbours</summary>
    </key>
    <key name="grid" type="b">
      <default>true</default>
      <summary>Show a grid under the map</summary>
    </key>
    <key name="path" type="b">
      <default>true</default>
      <summary>Show the path, keyframes and loops</summary>
    </key>
    <key name="orthographic" type="b">
      <default>false</default>
      <summary>View without perspective</summary>
    </key>
  </schema>
</schemalist>
