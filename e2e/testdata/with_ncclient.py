"""Prints what ncclient sees of a node. The arguments are the port and the key of the user olga."""

import sys
from collections.abc import Callable
from queue import Queue

from ncclient import manager
from ncclient.operations import RPCError
from ncclient.transport import SessionListener
from ncclient.xml_ import to_ele

YANG = "urn:ietf:params:xml:ns:yang:"
PATIENCE = 45
# They take several chunks. ncclient 0.6.13 fails if one of its reads of 4 KiB ends inside a character.
MEMBERS = ["é😀"] + [f"{number}-{'x' * 200}" for number in range(400)]


def connect() -> manager.Manager:
    return manager.connect(
        host="127.0.0.1", port=int(sys.argv[1]), username="olga", key_filename=sys.argv[2],
        hostkey_verify=False, allow_agent=False, look_for_keys=False, manager_params={"timeout": PATIENCE})


def texts(xml: str, name: str) -> list[str]:
    return [element.text for element in to_ele(xml).iter("{*}" + name)]


def refusal(request: Callable[[], object]) -> str:
    try:
        request()
    except RPCError as error:
        return error.tag
    return "none"


def read(node: manager.Manager) -> None:
    everything = node.get(("subtree", f'<interfaces xmlns="{YANG}ietf-interfaces"/>'))
    print("interfaces:", len(texts(everything.xml, "name")))
    one = node.get(("xpath", ({"i": YANG + "ietf-interfaces"}, "/i:interfaces/i:interface[i:name='xe-1/0/1']")))
    print("by XPath:", *texts(one.xml, "name"))


def configure(node: manager.Manager, watcher: manager.Manager) -> None:
    nacm = f'<nacm xmlns="{YANG}ietf-netconf-acm">%s</nacm>'
    members = "".join(f"<user-name>{name}</user-name>" for name in MEMBERS)
    group = f'<groups><group xc:operation="create"><name>g</name>{members}</group></groups>'
    config = f'<config xmlns:xc="urn:ietf:params:xml:ns:netconf:base:1.0">{nacm % group}</config>'

    watcher.create_subscription()
    with node.locked("running"):
        print("a second lock:", refusal(lambda: watcher.lock("running")))
        node.edit_config(config, target="running", error_option="rollback-on-error", test_option="test-then-set")
    node.validate("running")

    stored = node.get_config("running", ("subtree", nacm % "<groups><group><name>g</name></group></groups>"))
    print("the group is whole:", texts(stored.xml, "user-name") == MEMBERS)
    print("a second create:", refusal(lambda: node.edit_config(config, target="running")))
    print("with defaults:", *texts(node.get_config("running", with_defaults="report-all").xml, "exec-default"))
    print("changed by:", *texts(watcher.take_notification(timeout=PATIENCE).notification_xml, "username"))


def establish(node: manager.Manager) -> list[str]:
    """Returns the publishers."""
    reply = node.dispatch(to_ele(f"""
        <establish-subscription xmlns="{YANG}ietf-subscribed-notifications" xmlns:yp="{YANG}ietf-yang-push">
          <yp:datastore xmlns:ds="{YANG}ietf-datastores">ds:operational</yp:datastore>
          <yp:datastore-xpath-filter>/ietf-interfaces:interfaces/interface/oper-status</yp:datastore-xpath-filter>
          <yp:periodic><yp:period>20</yp:period></yp:periodic>
        </establish-subscription>"""))
    return texts(reply.xml, "message-publisher-id")


def subscribe(node: manager.Manager) -> None:
    listed = establish(node)
    print("publishers:", *listed)

    seen: set[str] = set()
    while len(seen) < len(listed):
        seen.update(texts(node.take_notification(timeout=PATIENCE).notification_xml, "message-publisher-id"))
    print("updates from:", *sorted(seen))


class Envelopes(SessionListener):
    def __init__(self) -> None:
        self.received: Queue[str] = Queue()

    def callback(self, root: tuple[str, dict[str, str]], raw: str) -> None:
        if root[0].endswith("}envelope"):
            self.received.put(raw)

    def errback(self, ex: Exception) -> None:
        """A request or a wait fails then."""


def subscribe_with_envelope(node: manager.Manager) -> None:
    node.edit_config(target="running", config=f"""<config><subscriptions xmlns="{YANG}ietf-subscribed-notifications">
          <enable-notification-envelope xmlns="{YANG}ietf-yp-notification">true</enable-notification-envelope>
        </subscriptions></config>""")
    envelopes = Envelopes()
    node._session.add_listener(envelopes)
    establish(node)
    print("the first envelope:", *texts(envelopes.received.get(timeout=PATIENCE), "sequence-number"))
    print("a request after it:", refusal(lambda: node.validate("running")))
    print("taken as a notification:", node.take_notification(block=False))


def main() -> None:
    with connect() as node, connect() as watcher:
        read(node)
        configure(node, watcher)
        print("schema:", node.get_schema("linecast", format="yang").data.splitlines()[0])
        subscribe(node)
    with connect() as node:
        subscribe_with_envelope(node)


main()
