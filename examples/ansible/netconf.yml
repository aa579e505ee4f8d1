# Configures a subscription to a UDP-notif collector with Ansible's own NETCONF modules, looks at it, and removes it.
#
#   linecast user add --dir node ansible --group admin --ssh-key ~/.ssh/id_ed25519.pub
#   ansible-playbook -i 127.0.0.1, -u ansible -e ansible_port=8830 examples/ansible/netconf.yml
- name: Manage linecast over NETCONF
  hosts: all
  gather_facts: false
  connection: ansible.netcommon.netconf
  vars:
    ansible_network_os: ansible.netcommon.default
    collector_address: 127.0.0.1
    collector_port: 10003
    yang: urn:ietf:params:xml:ns:yang

  tasks:
    - name: Subscribe the collector
      ansible.netcommon.netconf_config: &subscribe
        content: |
          <config xmlns="urn:ietf:params:xml:ns:netconf:base:1.0">
            <subscriptions xmlns="{{ yang }}:ietf-subscribed-notifications" xmlns:yp="{{ yang }}:ietf-yang-push"
                xmlns:snr="{{ yang }}:ietf-subscribed-notif-receivers">
              <snr:receiver-instances>
                <snr:receiver-instance>
                  <snr:name>collector</snr:name>
                  <udp-notif-receiver xmlns="{{ yang }}:ietf-udp-notif-transport">
                    <remote-address>{{ collector_address }}</remote-address>
                    <remote-port>{{ collector_port }}</remote-port>
                  </udp-notif-receiver>
                </snr:receiver-instance>
              </snr:receiver-instances>
              <subscription>
                <id>1</id>
                <yp:datastore xmlns:ds="{{ yang }}:ietf-datastores">ds:operational</yp:datastore>
                <yp:datastore-xpath-filter xmlns:if="{{ yang }}:ietf-interfaces">/if:interfaces</yp:datastore-xpath-filter>
                <yp:periodic><yp:period>100</yp:period></yp:periodic>
                <transport xmlns:unt="{{ yang }}:ietf-udp-notif-transport">unt:udp-notif</transport>
                <encoding>encode-json</encoding>
                <receivers>
                  <receiver>
                    <name>collector</name>
                    <snr:receiver-instance-ref>collector</snr:receiver-instance-ref>
                  </receiver>
                </receivers>
              </subscription>
            </subscriptions>
          </config>

    - name: Subscribe it again, which changes nothing
      ansible.netcommon.netconf_config: *subscribe
      register: again
      failed_when: again is changed

    - name: Wait until the receiver is active
      ansible.netcommon.netconf_get:
        filter: /ietf-subscribed-notifications:subscriptions/subscription[id=1]/receivers/receiver/state
      register: receiver
      until: "'<state>active</state>' in receiver.stdout"

    - name: Fetch linecast's own module
      ansible.netcommon.netconf_rpc:
        rpc: get-schema
        xmlns: "{{ yang }}:ietf-netconf-monitoring"
        content: <identifier>linecast</identifier>
      register: schema
      failed_when: "'module linecast' not in schema.stdout"

    - name: Remove the subscription
      ansible.netcommon.netconf_config:
        default_operation: none
        content: |
          <config xmlns="urn:ietf:params:xml:ns:netconf:base:1.0" xmlns:nc="urn:ietf:params:xml:ns:netconf:base:1.0">
            <subscriptions xmlns="{{ yang }}:ietf-subscribed-notifications">
              <subscription nc:operation="delete"><id>1</id></subscription>
            </subscriptions>
          </config>
