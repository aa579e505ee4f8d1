// The RESTCONF data that the UI uses. NACM may have removed any node but a key.

/**
 * @typedef {{
 *   "sent-event-records"?: string, "acknowledged-event-records"?: string, "retried-event-records"?: string,
 *   "rejected-event-records"?: string, "dropped-event-records"?: string, "queued-event-records"?: number,
 *   "acknowledgement-time"?: string, "last-error"?: string,
 * }} Delivery
 *
 * @typedef {{
 *   name: string, state?: string, "sent-event-records"?: string, "linecast:delivery"?: Delivery,
 *   "ietf-subscribed-notif-receivers:receiver-instance-ref"?: string, "linecast:limited-by"?: string[],
 * }} Receiver
 *
 * @typedef {{
 *   id: number, purpose?: string, transport?: string, encoding?: string, "stop-time"?: string, dscp?: number,
 *   stream?: string, "stream-xpath-filter"?: string, "configured-subscription-state"?: string,
 *   "linecast:kind"?: string, "linecast:owner"?: string, "linecast:receiver-instance"?: string,
 *   "ietf-yang-push:datastore"?: string, "ietf-yang-push:datastore-xpath-filter"?: string,
 *   "ietf-yang-push:periodic"?: {period?: number},
 *   "ietf-yang-push:on-change"?: {"dampening-period"?: number, "sync-on-start"?: boolean},
 *   receivers?: {receiver?: Receiver[]}, [member: string]: unknown,
 * }} Subscription
 *
 * @typedef {{"remote-address"?: string, "remote-port"?: number}} Address
 * @typedef {{"central-truststore-reference"?: string, "inline-definition"?: object}} Trust
 * @typedef {{"server-authentication"?: {"ca-certs"?: Trust, "ee-certs"?: Trust}, "client-identity"?: object}} TLSClient
 * @typedef {{
 *   path?: string, "client-identity"?: {basic?: {"user-id"?: string, "cleartext-password"?: string}},
 * }} HTTPClient
 * @typedef {{
 *   "tcp-client-parameters"?: Address, "http-client-parameters"?: HTTPClient, "tls-client-parameters"?: TLSClient,
 * }} TLS
 * @typedef {{
 *   name: string, "ietf-https-notif-transport:https-receiver"?: {tls?: TLS},
 *   "ietf-udp-notif-transport:udp-notif-receiver"?: Address & {dtls?: TLSClient},
 * }} Instance
 *
 * @typedef {Delivery & {subscription: number, receiver: string}} Component
 * @typedef {{
 *   id: number, role?: string, state?: string, source?: string, simulated?: boolean, exports?: boolean,
 *   "source-port"?: number, "source-address"?: string, "last-error"?: string, "connected-since"?: string,
 *   "clock-offset"?: string, claim?: string[], "refused-claim"?: string[], component?: Component[],
 *   capability?: {"minimum-update-period"?: number, "minimum-dampening-period"?: number, "not-on-change"?: string[]},
 *   since?: string, cause?: string,
 * }} Publisher
 * @typedef {{hostname?: string, publisher?: Publisher[], "missing-publisher"?: Publisher[]}} Roster
 *
 * @typedef {{
 *   id: number, time?: string, reason?: string, owner?: string, "xpath-filter"?: string, stream?: string,
 * }} Ended
 * @typedef {{
 *   number: string, time?: string, event?: string, receiver?: string, detail?: string, publisher?: number[],
 * }} Change
 * @typedef {[{change?: Change[]}]} History
 *
 * @typedef {{"error-message"?: string, "error-path"?: string}} ErrorEntry
 * @typedef {{error?: ErrorEntry[]}} Errors
 */

export {};
