<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
 "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!-- A group of LEDs, at /io/lvsvc1/groups/NAME. A reload or an overlay may change it. -->
  <interface name="io.lvsvc1.Group">
    <property name="Name" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>

    <!-- The names of its LEDs, in the order of its frame. -->
    <property name="Leds" type="as" access="read"/>

    <!-- The size of its shape, in LEDs. Both are 0 without a shape. -->
    <property name="Width" type="u" access="read"/>
    <property name="Height" type="u" access="read"/>

    <!-- x and y from the top left, by the LED's name. An LED without a place is left out. -->
    <property name="Places" type="a{s(uu)}" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="LvsvcPlaceMap"/>
    </property>
  </interface>
</node>
