version: 1

profiles:
  - profile: aoip
    select: 10.1.0.0/16
formats:
  - format: amr-be
    select: pt=112
mode_sets:
  - modes: [0, 2, 4, 7]
    select: 10.1.0.0/16
transcoders:
  - 10.1.0.5

severities:
  amr.mode-jump: error
  rtp.reordered: info

thresholds:
  loss_percent: 0.5
  jitter: 30ms
  reaction: 800ms
  drift: 400ms

expect:
  - at_least: 2
    format: amr-be
    profile: aoip
    select: 10.1.0.0/16
  - at_most: 0
    format: other

waivers:
  - rule: rtp.marker-missing
    select: 10.1.0.7
    reason: The vendor's fix is due in release 4.2 (ticket 1831).
