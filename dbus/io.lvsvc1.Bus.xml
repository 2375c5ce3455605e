<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
 "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!-- A bus, at /io/lvsvc1/buses/NAME. -->
  <interface name="io.lvsvc1.Bus">
    <!-- Chip.Reset for every chip of the bus, with one pulse on each line. -->
    <method name="Reset"/>

    <property name="Name" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>

    <!-- "2-wire", "3-wire" or "i2c". -->
    <property name="Protocol" type="s" access="read"/>

    <!-- For people: the device, or the GPIO lines of a bit-banged bus. -->
    <property name="Device" type="s" access="read"/>

    <!-- As the board declares it. -->
    <property name="SpeedHz" type="u" access="read"/>

    <!-- "online", "offline" (the device is gone) or "failed" (no chip can be written). -->
    <property name="State" type="s" access="read"/>

    <!-- The supply's budget, as the board declares it, or 0. -->
    <property name="BudgetMicroamp" type="t" access="read"/>

    <!--
      What the chips count for against the budget now, or 0 without a budget. It is worked out, not
      measured: the outputs' mean current as last written, and for a failed chip the most that it
      may draw.
    -->
    <property name="LoadMicroamp" type="t" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>

    <!--
      Counts since the bus was added. "frames": transfers that changed a register.
      "dropped_frames": stream packets of the wrong size, or overtaken by a newer one.
      "bits": sent on the wire. "errors": failed transfers. "refreshes": completed rounds.
    -->
    <property name="Statistics" type="a{st}" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="LvsvcCountMap"/>
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
  </interface>
</node>
