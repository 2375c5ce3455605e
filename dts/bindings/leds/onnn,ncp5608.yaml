# SPDX-License-Identifier: (GPL-2.0-only OR MIT)
%YAML 1.2
---
$id: http://devicetree.org/schemas/leds/onnn,ncp5608.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: onsemi NCP5608 backlight and flash LED driver

maintainers: []

description:
  A charge pump on I2C for four backlight LEDs and four flash LEDs. Currents are per LED.

properties:
  compatible:
    const: onnn,ncp5608

  reg:
    const: 0x39

  label: true

  onnn,bus-label:
    $ref: /schemas/types.yaml#/definitions/string
    description: On I2C, the name of the bus that the LED drivers of this adapter form.

  default-state:
    $ref: /schemas/types.yaml#/definitions/string
    description: For the LEDs that do not give their own.
    enum: [ 'on', 'off', keep ]
    default: 'off'

  onnn,gamma-percent:
    description: The exponent from level to output, times 100.
    items:
      - minimum: 10
        maximum: 500

  onnn,kernel-led:
    type: boolean
    description: Register the LEDs with the kernel too, through /dev/uleds. Also on one LED.

  onnn,max-microamp:
    description: The rating of the LEDs.

  '#address-cells':
    const: 1

  '#size-cells':
    const: 0

  onnn,backlight-iref-ohms:
    description: The reference resistor of the backlight.
    items:
      - minimum: 6000
        maximum: 600000

  onnn,flash-iref-ohms:
    description: The reference resistor of the flash.
    items:
      - minimum: 6000
        maximum: 600000

  onnn,backlight-leds:
    $ref: /schemas/types.yaml#/definitions/uint32
    description: With 3, LED4 is left disconnected.
    enum: [ 3, 4 ]
    default: 4

  onnn,backlight-max-microamp:
    description: The same as led-max-microamp on led@0.

  onnn,torch-max-microamp:
    description: The same as led-max-microamp on led@1.

  flash-max-microamp:
    description: The same as on led@1.

  flash-max-timeout-us:
    description: The same as on led@1.

  onnn,flash-rest-ms:
    description: The least time between two strobes.
    maximum: 600000
    default: 1000

  onnn,output-drop-microvolt:
    description:
      The highest voltage that the LEDs' current loses in the chip, for the heat limit. It is the
      supply times the pump's ratio, less the LEDs' forward voltage.

  onnn,ambient-millicelsius:
    description: The highest ambient temperature, for the heat limit.

  onnn,ambient-sensor:
    $ref: /schemas/types.yaml#/definitions/string
    description:
      The name, label or sysfs path of a hwmon, IIO or thermal sensor that the heat limit follows.
      While it gives no reading, onnn,ambient-millicelsius holds.

patternProperties:
  '^led@[01]$':
    type: object
    $ref: common.yaml#
    unevaluatedProperties: false
    properties:
      onnn,kernel-led: true

      reg:
        description: 0 is the backlight, and 1 the flash.
        enum: [ 0, 1 ]
    required:
      - reg

required:
  - compatible
  - reg
  - onnn,backlight-iref-ohms
  - onnn,flash-iref-ohms

dependencies:
  onnn,ambient-millicelsius: [ "onnn,output-drop-microvolt" ]
  onnn,ambient-sensor: [ "onnn,ambient-millicelsius" ]
  onnn,output-drop-microvolt: [ "onnn,ambient-millicelsius" ]

allOf:
  - $ref: onnn,lv-bus-common.yaml#

unevaluatedProperties: false
