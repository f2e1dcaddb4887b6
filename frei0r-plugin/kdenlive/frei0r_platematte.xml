<?xml version="1.0"?>
<!-- Written by scripts/write_panels.py, from the library's table of options. -->
<effect tag="frei0r.platematte" id="frei0r.platematte" type="video">
  <name>Platematte</name>
  <description>Cuts out the subject, given a picture of the empty scene (the plate).</description>
  <author>The platematte developers</author>
  <parameter name="plate" default="" type="url">
    <name>Plate</name>
    <comment>Picture of the empty scene. Unset, it is learned from the stream.</comment>
  </parameter>
  <parameter name="preset" default="balanced" type="list" paramlist="fast;balanced;best">
    <name>Preset</name>
    <comment>Speed against quality. Other options override it.</comment>
    <paramlistdisplay>Fast,Balanced,Best</paramlistdisplay>
  </parameter>
  <parameter name="sensitivity" default="0.5" min="0" max="1" type="animated" decimals="2">
    <name>Sensitivity</name>
    <comment>Raise it if parts of the subject are missing, lower it if backdrop remains.</comment>
  </parameter>
  <parameter name="shadows" default="remove" type="list" paramlist="remove;keep">
    <name>Shadows</name>
    <comment>What becomes of the subject's cast shadow.</comment>
    <paramlistdisplay>Remove,Keep</paramlistdisplay>
  </parameter>
  <parameter name="clip-black" default="0" min="0" max="1" type="animated" decimals="2">
    <name>Clip black</name>
    <comment>Alpha up to this becomes transparent. The two clips are applied first.</comment>
  </parameter>
  <parameter name="clip-white" default="1" min="0" max="1" type="animated" decimals="2">
    <name>Clip white</name>
    <comment>Alpha from this on becomes opaque, with the frame's own colour.</comment>
  </parameter>
  <parameter name="fill-holes" default="0" min="0" max="0.02" type="animated" decimals="4">
    <name>Fill holes</name>
    <comment>Holes below this share of the picture are closed.</comment>
  </parameter>
  <parameter name="despeckle" default="0" min="0" max="0.02" type="animated" decimals="4">
    <name>Despeckle</name>
    <comment>Specks below this share of the picture are cleared.</comment>
  </parameter>
  <parameter name="grow" default="0" min="-32" max="32" type="animated" decimals="1">
    <name>Grow</name>
    <comment>Pixels by which the matte grows. Negative shrinks it.</comment>
  </parameter>
  <parameter name="feather" default="0" min="0" max="32" type="animated" decimals="1">
    <name>Feather</name>
    <comment>Pixels over which the matte's edge is blurred, to each side.</comment>
  </parameter>
  <parameter name="despill" default="0" min="0" max="1" type="animated" decimals="2">
    <name>Despill</name>
    <comment>How much of the old backdrop's colour is taken off the subject's rim.</comment>
  </parameter>
  <parameter name="ignore-mask" default="" type="url">
    <name>Ignore mask</name>
    <comment>Picture, of any size, whose white parts are never foreground. What is lighter than mid-grey counts as white.</comment>
  </parameter>
  <parameter name="view" default="cutout" type="list" paramlist="cutout;matte;overlay;plate;agents">
    <name>View</name>
    <comment>The cut-out, or an opaque picture for looking at.</comment>
    <paramlistdisplay>Cutout,Matte,Overlay,Plate,Agents</paramlistdisplay>
  </parameter>
</effect>
