# SPDX-License-Identifier: (GPL-2.0-only OR MIT)
%YAML 1.2
---
$id: http://devicetree.org/schemas/leds/onnn,lv-bus.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: The 2-wire and 3-wire buses of onsemi LV5239TA and LV52511MNZ

maintainers: []

description:
  A write-only bus of up to 56 addressed chips, on one chip select of an SPI controller or
  on GPIO lines. 2-wire has no chip select, so it needs its controller to itself.

properties:
  compatible:
    enum:
      - onnn,lv-2wire
      - onnn,lv-2wire-gpio
      - onnn,lv-3wire
      - onnn,lv-3wire-gpio

  reg:
    maxItems: 1

  label: true

  spi-max-frequency:
    minimum: 1000
    maximum: 5000000

  clock-frequency:
    description: The highest clock of a bus on GPIO lines.
    minimum: 1000
    maximum: 5000000
    default: 1000000

  sclk-gpios:
    maxItems: 1

  sdata-gpios:
    maxItems: 1

  sden-gpios:
    maxItems: 1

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

  '#address-cells':
    const: 1

  '#size-cells':
    const: 0

patternProperties:
  '^led-controller@[0-9a-f]+$':
    type: object
    $ref: onnn,lv52511.yaml#
    properties:
      reg:
        maximum: 55

required:
  - compatible
  - '#address-cells'
  - '#size-cells'

allOf:
  - $ref: onnn,lv-bus-common.yaml#
  - $ref: /schemas/spi/spi-peripheral-props.yaml#
  - if:
      properties:
        compatible:
          enum: [ 'onnn,lv-2wire', 'onnn,lv-3wire' ]
    then:
      required: [ reg ]
      properties:
        clock-frequency: false
        sclk-gpios: false
        sdata-gpios: false
    else:
      required: [ sclk-gpios, sdata-gpios ]
      properties:
        reg: false
        spi-max-frequency: false
  - if:
      properties:
        compatible:
          const: onnn,lv-3wire
    then:
      required: [ spi-cs-high ]
  - if:
      properties:
        compatible:
          const: onnn,lv-3wire-gpio
    then:
      required: [ sden-gpios ]
    else:
      properties:
        sden-gpios: false

unevaluatedProperties: false

examples:
  - |
    spi {
        #address-cells = <1>;
        #size-cells = <0>;

        led-bus@0 {
            compatible = "onnn,lv-2wire";
            reg = <0>;
            label = "sign";
            spi-max-frequency = <5000000>;
            reset-gpios = <&gpio 17 1>;
            #address-cells = <1>;
            #size-cells = <0>;

            led-controller@0 {
                compatible = "onnn,lv52511";
                reg = <0>;
                onnn,iref-ohms = <27000>;
            };
        };
    };
