# SPDX-License-Identifier: (GPL-2.0-only OR MIT)
%YAML 1.2
---
$id: http://devicetree.org/schemas/leds/onnn,lv52511.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: onsemi LV5239TA and LV52511MNZ 24-channel LED drivers

maintainers: []

description:
  The outputs are numbered from 0 to 23 in the order R1, G1, B1, R2 and so on. A chip with
  no child nodes has eight RGB LEDs.

properties:
  compatible:
    enum:
      - onnn,lv5239
      - onnn,lv52511

  reg:
    maxItems: 1
    description: The address strap; on I2C, 0x40 plus the strap.

  label: true

  reset-gpios:
    maxItems: 1
    description: The RESET pin, which is active low unless the board inverts it.

  onnn,reset-pulse-us:
    description: The length of the reset pulse.
    minimum: 1
    maximum: 1000000
    default: 1000

  onnn,reset-wait-us:
    description: The wait between the pulse and the first bit.
    minimum: 101
    maximum: 1000000
    default: 200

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

  onnn,iref-ohms:
    description:
      The reference resistor. An LV52511MNZ may have three, for its R, G and B pins, which
      then fix its currents.
    minItems: 1
    maxItems: 3
    items:
      minimum: 10001

  onnn,current-microamp:
    description:
      One current, or red, green and blue. The highest step not above it is used. The default
      is the highest step within every rating. No step is used that the chip's tolerance could
      take past its own rating.
    minItems: 1
    maxItems: 3

  onnn,svcc-microvolt:
    description: The supply of the chip. Below 5 V, or unstated, an LV52511MNZ is rated 30 mA.

  onnn,color-order:
    $ref: /schemas/types.yaml#/definitions/string
    description: The colours on the R, G and B pins.
    enum: [ rgb, rbg, grb, gbr, brg, bgr ]
    default: rgb

  onnn,output-mode:
    $ref: /schemas/types.yaml#/definitions/string
    description: As the OUTSCT pin is strapped.
    enum: [ constant-current, open-drain, mixed ]
    default: constant-current

  onnn,open-drain-microamp:
    description: The current that the series resistors give an open-drain output.

  onnn,pwm-period-us:
    description: For the LV5239TA, as it is with a 30 kOhm resistor.
    enum: [ 500, 1000, 2000, 4000, 8000 ]
    default: 500

  onnn,white-balance-percent:
    description: What is left of red, green and blue.
    minItems: 3
    maxItems: 3
    items:
      minimum: 1
      maximum: 100

  onnn,output-drop-microvolt:
    description:
      The highest voltage on an output that is on, for the heat limit. An open-drain output counts
      with at least its current times 20 ohms.

  onnn,ambient-millicelsius:
    description: The highest ambient temperature, for the heat limit.

  onnn,ambient-sensor:
    $ref: /schemas/types.yaml#/definitions/string
    description:
      The name, label or sysfs path of a hwmon, IIO or thermal sensor that the heat limit follows.
      While it gives no reading, onnn,ambient-millicelsius holds.

  onnn,fine-dimming:
    type: boolean
    description: Lower each colour's current as well as the duties, for finer steps in the dark.

  onnn,no-group-writes:
    type: boolean
    description: Never use the group registers of the LV52511MNZ.

patternProperties:
  '^led@[0-9a-f]+$':
    type: object
    $ref: common.yaml#
    unevaluatedProperties: false
    properties:
      onnn,kernel-led: true

      reg:
        description: The output.
        maximum: 23
    required:
      - reg

  '^multi-led@[0-7]$':
    type: object
    $ref: leds-class-multicolor.yaml#
    unevaluatedProperties: false
    properties:
      onnn,kernel-led: true

      reg:
        description: Which triple of outputs.
        maximum: 7

      '#address-cells':
        const: 1

      '#size-cells':
        const: 0

    patternProperties:
      '^led@[0-9a-f]+$':
        type: object
        $ref: common.yaml#
        unevaluatedProperties: false
        properties:
          reg:
            description: The output, counted from the first of the triple; 3 and up go on into the next.
            maximum: 23
        required:
          - reg
          - color

    required:
      - reg

required:
  - compatible
  - reg
  - onnn,iref-ohms

dependencies:
  onnn,ambient-millicelsius: [ "onnn,output-drop-microvolt" ]
  onnn,ambient-sensor: [ "onnn,ambient-millicelsius" ]
  onnn,output-drop-microvolt: [ "onnn,ambient-millicelsius" ]

allOf:
  - $ref: onnn,lv-bus-common.yaml#
  - if:
      properties:
        compatible:
          const: onnn,lv5239
    then:
      properties:
        reg:
          maximum: 31
        onnn,iref-ohms:
          maxItems: 1
    else:
      properties:
        onnn,pwm-period-us: false

unevaluatedProperties: false
