groups:
  - name: linecast
    rules:
      - alert: ReceiverDown
        expr: up{job="linecast"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "The receiver at {{ $labels.instance }} does not answer."

      - alert: PublisherMissing
        expr: linecast_receiver_publisher_up == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: >-
            Publisher {{ $labels.publisher }} of {{ $labels.node }} has no fresh data
            for subscription {{ $labels.subscription }}.

      - alert: OnChangeDataIncomplete
        expr: linecast_receiver_publisher_synchronized == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: >-
            The receiver lacks on-change data of publisher {{ $labels.publisher }} of {{ $labels.node }}.
            Reset the receiver of subscription {{ $labels.subscription }} at the node.

      - alert: SeriesRefused
        expr: increase(linecast_receiver_series_refused_total[5m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "The receiver at {{ $labels.instance }} refuses new series. Its log says why."

  - name: interfaces
    rules:
      - alert: InterfaceDown
        expr: >-
          ietf_interfaces_interface_oper_status{state=~"down|lower-layer-down"} == 1
          and on (node, interface_name) ietf_interfaces_interface_admin_status{state="up"} == 1
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.interface_name }} of {{ $labels.node }} is enabled, but down."

      - alert: InterfaceErrors
        expr: >-
          rate(ietf_interfaces_interface_statistics_in_errors_total[5m])
          + rate(ietf_interfaces_interface_statistics_out_errors_total[5m]) > 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.interface_name }} of {{ $labels.node }} has more than one error a second."
