<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
 "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!-- A chip, at /io/lvsvc1/chips/NAME. -->
  <interface name="io.lvsvc1.Chip">
    <!--
      Sets what flows at level 255, to the highest steps not above the given currents.
      An LV chip takes one current, or red, green and blue. An NCP5608 takes backlight and
      torch, per LED. A current above a rating or below the lowest step is refused.
      A step that an LV chip's tolerance could take past its rating gives way to a lower one.
    -->
    <method name="SetCurrents">
      <arg name="microamps" type="au" direction="in"/>
      <annotation name="org.qtproject.QtDBus.QtTypeName.In0" value="QList&lt;uint&gt;"/>
    </method>

    <!-- LV5239TA: 500, 1000, 2000, 4000 or 8000. These are the periods with a 30 kOhm resistor. -->
    <method name="SetPwmPeriod">
      <arg name="period_us" type="u" direction="in"/>
    </method>

    <!--
      Pulses the reset line, and restores every chip on that line. Without a line, it writes
      every register again.
    -->
    <method name="Reset"/>

    <property name="Name" type="s" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>

    <!-- "lv5239", "lv52511" or "ncp5608". -->
    <property name="Model" type="s" access="read"/>

    <property name="Bus" type="o" access="read"/>

    <!-- The 7-bit address: 0x40 plus the strap, or 0x39. -->
    <property name="Address" type="u" access="read"/>

    <!--
      "online", "offline" (the bus's device is gone) or "failed" (writes fail). On 2-wire and
      3-wire nothing acknowledges, so a missing chip is "online" too.
    -->
    <property name="State" type="s" access="read"/>

    <!-- Why the chip is not online; empty while it is. -->
    <property name="LastError" type="s" access="read"/>

    <!-- Worked out from the resistors, in the order that SetCurrents takes. -->
    <property name="CurrentsMicroamp" type="au" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QList&lt;uint&gt;"/>
    </property>

    <!-- 0 for a chip whose period cannot be set. -->
    <property name="PwmPeriodUs" type="u" access="read"/>

    <!-- A limit holds some output below its level. -->
    <property name="Limited" type="b" access="read"/>

    <!-- As last written: 00h to 1Dh of an LV chip, 01h and 02h of an NCP5608. -->
    <property name="Registers" type="ay" access="read">
      <annotation name="org.gtk.GDBus.C.ForceGVariant" value="true"/>
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="false"/>
    </property>
  </interface>
</node>
