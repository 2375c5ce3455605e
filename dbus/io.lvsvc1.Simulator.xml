<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
 "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!-- The simulated chips, at /io/lvsvc1, if the service simulates. For testing clients. -->
  <interface name="io.lvsvc1.Simulator">
    <!--
      For each chip, its outputs' duties in 256ths, and their currents in microamps while on.
      The order is R1, G1, B1, R2 and so on; on an NCP5608, LED1 to LED8.
    -->
    <method name="GetOutputs">
      <arg name="outputs" type="a{s(aqau)}" direction="out"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.Out0" value="LvsvcOutputMap"/>
    </method>

    <!-- "none", "failing" (transfers break off) or "absent". The next write notices. -->
    <method name="SetBusFault">
      <arg name="bus" type="s" direction="in"/>
      <arg name="fault" type="s" direction="in"/>
    </method>

    <!-- With "failing" or "absent", a chip on I2C stops acknowledging; "none" ends that. -->
    <method name="SetChipFault">
      <arg name="chip" type="s" direction="in"/>
      <arg name="fault" type="s" direction="in"/>
    </method>

    <!-- Clears a chip's registers, as a dip in its supply would. -->
    <method name="BrownOut">
      <arg name="chip" type="s" direction="in"/>
    </method>
  </interface>
</node>
