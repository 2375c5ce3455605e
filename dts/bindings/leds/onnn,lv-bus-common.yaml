# SPDX-License-Identifier: (GPL-2.0-only OR MIT)
%YAML 1.2
---
$id: http://devicetree.org/schemas/leds/onnn,lv-bus-common.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Properties of any bus of onsemi LV52xx and NCP5608 LED drivers

maintainers: []

description:
  These stand on the node of a 2-wire or 3-wire bus. On I2C they stand on any of the
  adapter's LED drivers, and apply to all of them.

select: false

properties:
  enable-gpios:
    maxItems: 1
    description: Switches the supply of the chips on.

  onnn,enable-wait-us:
    description: The wait after switching the supply on.
    minimum: 101
    maximum: 5000000
    default: 10000

  onnn,budget-microamp:
    description: What the supply of the LEDs can give. Frames are dimmed to stay within it.

  onnn,refresh-ms:
    description: Every register is written again this often; with 0, never.
    maximum: 86400000
    default: 1000

  retain-state-shutdown:
    type: boolean
    description: The LEDs stay lit when their driver stops.

dependencies:
  onnn,enable-wait-us: [ enable-gpios ]

additionalProperties: true
