<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
 "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    Anything that takes frames: the whole board, a bus or a chip.

    A frame is one level, 0 to 255, for each colour of each LED: buses in name order, chips in
    address order, LEDs in declared order, and colours as red, green, blue, then the others.
  -->
  <interface name="io.lvsvc1.Output">
    <!--
      Sets every LED, and returns once the chips have been written. After
      io.lvsvc1.Error.Io the levels are kept, and are written when the bus recovers.
    -->
    <method name="SetFrame">
      <arg name="levels" type="ay" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
    </method>

    <!-- The levels that are wanted now. No chip can be read. -->
    <method name="GetFrame">
      <arg name="levels" type="ay" direction="out"/>
    </method>

    <!-- The number of levels in a frame. -->
    <property name="FrameSize" type="u" access="read"/>
  </interface>
</node>
