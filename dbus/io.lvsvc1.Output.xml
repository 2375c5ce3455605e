<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
 "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    Anything that takes frames: the whole board, a bus, a chip or a group.

    A frame is one level, 0 to 255, for each colour of each LED: buses in name order, chips in
    address order, LEDs in declared order, and colours as red, green, blue, then the others.
    A group's frame has its LEDs in the group's own order.
  -->
  <interface name="io.lvsvc1.Output">
    <!--
      Sets every LED, and returns once the chips have been written. After
      io.lvsvc1.Error.Io the levels are kept, and are written when the bus recovers.

      Options, of which the numbers may have any integer type:
        layer s       the layer to write to; "default" lies under all others
        priority i    the layer's, from now on; a new layer has 0
        fade_ms u     fade from what is showing, and return once the fade has begun
        timeout_ms u  release these LEDs after this long, unless they are written again
        transient b   release these LEDs when the caller leaves the bus
      A release by the last two fades for as long as the write did.
    -->
    <method name="SetFrame">
      <arg name="levels" type="ay" direction="in">
        <annotation name="org.gtk.GDBus.C.ForceGVariant" value="true"/>
      </arg>
      <arg name="options" type="a{sv}" direction="in"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In1" value="QVariantMap"/>
    </method>

    <!-- The layers combined, before gamma, brightness and limits. No chip can be read. -->
    <method name="GetFrame">
      <arg name="levels" type="ay" direction="out">
        <annotation name="org.gtk.GDBus.C.ForceGVariant" value="true"/>
      </arg>
    </method>

    <!--
      The light that was last asked of the chips, after gamma, balance, dimming and limits. For
      each level of the frame it is the output's mean current, worked out from the registers as
      written. 65535 is full on at the chip's CurrentsMicroamp, or a strobe above that.

      It never waits for a bus. A chip whose registers are unknown gives zeros, whatever it may
      show: one that has failed, is offline, or is yet to be written after a reset or a reload.
    -->
    <method name="GetLight">
      <arg name="light" type="aq" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="QList&lt;ushort&gt;"/>
    </method>

    <!--
      A SOCK_SEQPACKET socket that takes one frame in each packet, on a layer of its own until it
      closes. The newest frame wins; a packet of the wrong size is dropped and counted.

      The options are SetFrame's. The stream fades in at its first frame and out at its end, and
      timeout_ms uncovers its LEDs while no frames come. The service closes the socket if the
      layer is released, or if a reload changes the frame's size.
    -->
    <method name="OpenStream">
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="socket" type="h" direction="out"/>
      <annotation name="org.gtk.GDBus.C.UnixFD" value="true"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In0" value="QVariantMap"/>
    </method>

    <!--
      Plays stored frames, also after the caller has left. The descriptor is a memfd or a regular
      file that holds whole frames from its start; the service takes its own copy. There is one
      duration for all frames, or one for each.

      The options are SetFrame's, and loop b. A clip that does not loop releases its LEDs when it
      ends. On a named layer it ends that layer's earlier clip; on "default" it replaces only what
      its own LEDs showed.
    -->
    <method name="PlayClip">
      <arg name="frames" type="h" direction="in"/>
      <arg name="durations_us" type="au" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <annotation name="org.gtk.GDBus.C.UnixFD" value="true"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In1" value="QList&lt;uint&gt;"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In2" value="QVariantMap"/>
    </method>

    <!--
      Takes this object's LEDs off a layer, to show what is below; on "default", turns them off.
      A layer that is not there is no error. The only option is fade_ms.
    -->
    <method name="Release">
      <arg name="layer" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In1" value="QVariantMap"/>
    </method>

    <!-- The number of levels in a frame. -->
    <property name="FrameSize" type="u" access="read"/>
  </interface>
</node>
