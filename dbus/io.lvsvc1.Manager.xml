<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
 "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!-- The whole board, at /io/lvsvc1. -->
  <interface name="io.lvsvc1.Manager">
    <!-- Like Output.SetFrame, for LEDs by name. One bad entry refuses the whole call. -->
    <method name="SetLeds">
      <arg name="levels_by_name" type="a{say}" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In0" value="LvsvcLevelMap"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In1" value="QVariantMap"/>
    </method>

    <!-- Like Output.Release, for LEDs by name. One unknown name refuses the whole call. -->
    <method name="ReleaseLeds">
      <arg name="layer" type="s" direction="in"/>
      <arg name="leds" type="as" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In2" value="QVariantMap"/>
    </method>

    <!-- As Output.PlayClip, for a frame that holds these LEDs in this order. -->
    <method name="PlayClipOnLeds">
      <arg name="frames" type="h" direction="in"/>
      <arg name="leds" type="as" direction="in"/>
      <arg name="durations_us" type="au" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <annotation name="org.gtk.GDBus.C.UnixFD" value="true"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In2" value="QList&lt;uint&gt;"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In3" value="QVariantMap"/>
    </method>

    <!-- Dims the whole board; 255 is full. The only option is fade_ms. -->
    <method name="SetBrightness">
      <arg name="level" type="y" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In1" value="QVariantMap"/>
    </method>

    <!--
      From the top: each layer's name and priority, the bus name of its latest writer, whether
      it is a stream's, the LEDs that it covers, and those of them that show it. If that
      takes more than 31 MiB, the error is io.lvsvc1.Error.LimitExceeded.
    -->
    <method name="ListLayers">
      <arg name="layers" type="a(sisbasas)" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="LvsvcLayerList"/>
    </method>

    <!--
      ListLayers in a form that always fits: the names of all LEDs, then the layers, with a bitmap
      in place of each list of names. LED n is bit n % 8 of byte n / 8, and bit 0 is the lowest.
    -->
    <method name="ListLayerMaps">
      <arg name="maps" type="(asa(sisbayay))" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="LvsvcLayerMaps"/>
    </method>

    <!--
      Starts a trigger on the default layer of these LEDs, in step. An LED that has this trigger
      already keeps the settings that are not given. The triggers and their settings:
        none, default-on
        timer       delay_on u, delay_off u (ms)
        oneshot     delay_on u, delay_off u, invert b, and shot b, which fires it
        heartbeat   invert b
        pattern     pattern au (level, ms, level, ms, ...), repeat i (-1 is for ever)
      Setting an LED to black removes its trigger. Other levels become its colour.
    -->
    <method name="SetTrigger">
      <arg name="leds" type="as" direction="in"/>
      <arg name="trigger" type="s" direction="in"/>
      <arg name="settings" type="a{sv}" direction="in"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In2" value="QVariantMap"/>
    </method>

    <!--
      The trigger and its settings, for each LED that has one. If that takes more than 31 MiB, the
      error is io.lvsvc1.Error.LimitExceeded.
    -->
    <method name="ListTriggers">
      <arg name="triggers" type="a{s(sa{sv})}" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="LvsvcTriggerMap"/>
    </method>

    <!--
      ListTriggers in a form that always fits: each different trigger once, with its settings and
      its LEDs. Start with first_led 0. The number that ends the page is the next first_led, or 0
      after the last page. A page ends only once it has about 1 MiB of patterns.
    -->
    <method name="ListTriggerGroups">
      <arg name="first_led" type="u" direction="in"/>
      <arg name="page" type="(a(sa{sv}as)u)" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="LvsvcTriggerPage"/>
    </method>

    <!-- Each group's name and LEDs, in declared order. Its object has its shape too. -->
    <method name="ListGroups">
      <arg name="groups" type="a(sas)" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="LvsvcGroupList"/>
    </method>

    <!-- Each LED's name, bus, chip, colours and outputs, in the order of the board's frame. -->
    <method name="ListLeds">
      <arg name="leds" type="a(sssasas)" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="LvsvcLedList"/>
    </method>

    <!--
      The properties of every "bus", "chip" or "group": for each property an array, with one item
      for each object. Chips also have BusName, and Flash's properties, which are 0 without a flash.
    -->
    <method name="ListParts">
      <arg name="kind" type="s" direction="in"/>
      <arg name="columns" type="a{sv}" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="QVariantMap"/>
    </method>

    <!--
      What these names or globs stand for together: a kind, a name and the size of its frame. The
      kind is all, group, bus, chip or led, or leds for a glob or for several targets. A call may
      have 64 globs, of 256 characters each.
    -->
    <method name="FindTarget">
      <arg name="targets" type="as" direction="in"/>
      <arg name="target" type="(ssu)" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="LvsvcTarget"/>
    </method>

    <!--
      FindTarget's result; then each different wiring, as colours and outputs; then the LEDs in the
      order of the frame, in runs of one chip: its bus, its name, the LEDs' names, and the index of
      each one's wiring.
    -->
    <method name="ListTargetLeds">
      <arg name="targets" type="as" direction="in"/>
      <arg name="leds" type="((ssu)a(asas)a(ssasau))" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="LvsvcTargetLeds"/>
    </method>

    <!-- Every layer, from the top, and how many LEDs of the targets show it. -->
    <method name="ListTargetLayers">
      <arg name="targets" type="as" direction="in"/>
      <arg name="layers" type="a(su)" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="LvsvcTargetLayers"/>
    </method>

    <!-- Like Output.GetFrame, for any targets. -->
    <method name="GetTargetFrame">
      <arg name="targets" type="as" direction="in"/>
      <arg name="levels" type="ay" direction="out">
        <annotation name="org.gtk.GDBus.C.ForceGVariant" value="true"/>
      </arg>
    </method>

    <!-- Like Output.GetLight, for any targets. -->
    <method name="GetTargetLight">
      <arg name="targets" type="as" direction="in"/>
      <arg name="light" type="aq" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="QList&lt;ushort&gt;"/>
    </method>

    <!--
      Starts a scene of the board, or starts it again, and returns once it shows. The options
      are a layer's and loop b, and override the scene's own. It ends any other scene on its layer.
    -->
    <method name="StartScene">
      <arg name="name" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In1" value="QVariantMap"/>
    </method>

    <!-- Releases a scene's LEDs. One that is not running is no error. The only option is fade_ms. -->
    <method name="StopScene">
      <arg name="name" type="s" direction="in"/>
      <arg name="options" type="a{sv}" direction="in"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In1" value="QVariantMap"/>
    </method>

    <!--
      Each scene's name; its kind (color, colors, effect, text, file, playlist or brightness); its
      state (making, ready, running or failed); and, if it has failed, why.
    -->
    <method name="ListScenes">
      <arg name="scenes" type="a(ssss)" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="LvsvcSceneList"/>
    </method>

    <!-- A call, a reload or the schedule has started a scene. A playlist's members have no signal. -->
    <signal name="SceneStarted">
      <arg name="name" type="s"/>
    </signal>

    <!-- A scene has been stopped, released or replaced, or has come to its end. -->
    <signal name="SceneEnded">
      <arg name="name" type="s"/>
    </signal>

    <!-- A scene has been added, removed or made, or has failed or recovered. See ListScenes. -->
    <signal name="SceneChanged">
      <arg name="name" type="s"/>
    </signal>

    <!-- Chip.Reset for every chip, with one pulse on each line. -->
    <method name="Reset"/>

    <!--
      Reads the board files and the device tree again, and applies what has changed. Chips that
      have not changed are not touched. If a file is bad, the error is
      io.lvsvc1.Error.InvalidBoard, with a line for each problem, and nothing changes.
    -->
    <method name="Reload"/>

    <property name="Version" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>

    <!-- The master brightness; during a fade, the level at which it will end. -->
    <property name="Brightness" type="y" access="read"/>

    <!--
      The daylight factor in 255ths, which dims beside the master brightness; during a fade, the
      value at which it will end. It is 255 on a board without [daylight].
    -->
    <property name="Daylight" type="y" access="read"/>

    <!--
      Each sensor's name as the board gives it, its unit ("lux" or "°C"), its latest reading in
      thousandths of that, and why it has failed. The last is empty while it works; otherwise the
      reading is 0.
    -->
    <property name="Sensors" type="a(ssis)" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="LvsvcSensorList"/>
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
  </interface>
</node>
