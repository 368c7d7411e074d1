version: 1
thresholds: {loss_percent: 0.1, jitter: 1ms}
expect: [{at_least: 1, format: gsm-efr}]
waivers:
  - {rule: rtp.marker-missing, reason: Known to the vendor.}
  - {rule: amr.length, reason: Mended since.}
