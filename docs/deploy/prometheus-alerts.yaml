# Alerts for "uplens monitor --metrics". Name this file under rule_files, and call the scrape job "uplens".
groups:
  - name: uplens-voice
    rules:
      - alert: UplensErrors
        # The second half catches a sender's first finding, with which its series begins.
        expr: |
          increase(uplens_peer_findings_total{severity="error"}[15m]) > 0
          or (uplens_peer_findings_total{severity="error"} unless uplens_peer_findings_total offset 15m)
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.peer }} breaks {{ $labels.rule }}"
          description: "Seen by {{ $labels.instance }}. 'uplens rules {{ $labels.rule }}' explains the rule."
      - alert: UplensOneWayAudio
        expr: increase(uplens_findings_total{rule=~"call.one-way|call.no-media",severity=~"error|warning"}[15m]) >= 5
        labels:
          severity: critical
        annotations:
          summary: "Calls at {{ $labels.instance }} lack media ({{ $labels.rule }})"
      - alert: UplensPacketLoss
        expr: |
          rate(uplens_peer_lost_packets_total[15m])
          / (rate(uplens_peer_packets_total[15m]) + rate(uplens_peer_lost_packets_total[15m])) > 0.01
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: "{{ $value | humanizePercentage }} of the packets from {{ $labels.peer }} are missing at {{ $labels.instance }}"
  - name: uplens-probes
    rules:
      - alert: UplensProbeDown
        expr: up{job="uplens"} == 0
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.instance }} does not answer"
      - alert: UplensProbeUnhealthy
        expr: uplens_healthy == 0
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.instance }} is losing packets or records; its /healthz says why"
      - alert: UplensNoVoice
        expr: rate(uplens_voice_packets_total[30m]) == 0
        for: 30m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} has seen no voice for an hour; check the mirror port"
      - alert: UplensOverloaded
        expr: rate(uplens_kernel_drops_total[5m]) > 0 or rate(uplens_shed_total[5m]) > 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} cannot check all its packets"
      - alert: UplensConfigRefused
        expr: uplens_config_ok == 0
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} refused its new config and runs on the old one"
      - alert: UplensBrokerAway
        expr: uplens_broker_connected == 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} cannot publish; its records wait in the spool"
      - alert: UplensSpoolFilling
        expr: uplens_spool_bytes / uplens_spool_limit_bytes > 0.7
        labels:
          severity: critical
        annotations:
          summary: "The spool of {{ $labels.instance }} is {{ $value | humanizePercentage }} full"
