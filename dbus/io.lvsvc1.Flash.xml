<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
 "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!-- An NCP5608's flash. Its steady light, the torch, is an ordinary LED. -->
  <interface name="io.lvsvc1.Flash">
    <!--
      Returns once the flash is lit, at the highest step not above the given current.
      While a strobe is lit, and for RestUs after it, the error is io.lvsvc1.Error.Busy.
      A strobe that fails is not repeated later.
    -->
    <method name="Strobe">
      <arg name="microamps_per_led" type="u" direction="in"/>
      <arg name="duration_us" type="u" direction="in"/>
    </method>

    <!-- Ends a strobe early. The torch returns to its level. -->
    <method name="Stop"/>

    <!-- The least current per LED, and the step between currents. -->
    <property name="StepMicroamp" type="u" access="read"/>

    <property name="MaxMicroamp" type="u" access="read"/>

    <property name="MaxDurationUs" type="u" access="read"/>

    <property name="RestUs" type="u" access="read"/>
  </interface>
</node>
