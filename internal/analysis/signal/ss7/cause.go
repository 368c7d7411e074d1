package ss7

import (
	"strconv"
	"strings"

	"uplens/internal/analysis/signal/trace"
)

// CauseList is the table from which a cause comes.
type CauseList uint8

// The tables.
const (
	NoCause     CauseList = iota
	Q850Cause             // of ISUP and SIP's Reason; TS 24.008 §10.5.4.11 follows it
	BSSMAPCause           // TS 48.008 §3.2.2.5
	RANAPCause            // TS 25.413 §9.2.1.4
)

// Cause says why a call or its connection ends.
type Cause struct {
	List  CauseList
	Value uint8
}

// The causes with which a connection ends while its call goes on in another.
var (
	handoverSuccessful   = Cause{BSSMAPCause, 0x0b}
	successfulRelocation = Cause{RANAPCause, 11}
)

// EndsCall reports whether there is a cause, and it is not that the call has moved.
func (c Cause) EndsCall() bool {
	return c.List != NoCause && c != handoverSuccessful && c != successfulRelocation
}

// String gives the number, and the name of a common cause. Those of the radio side start with their protocol.
func (c Cause) String() string {
	if c.List == NoCause {
		return ""
	}
	list := causeLists[c.List]
	return strings.TrimSpace(list.prefix + strconv.Itoa(int(c.Value)) + " " + list.names[c.Value])
}

// Names gives those of the table's common causes.
func (l CauseList) Names() map[int64]string {
	names := map[int64]string{}
	for value, name := range causeLists[l].names {
		names[int64(value)] = name
	}
	return names
}

// q850Cause reads the value of a cause element: a location, perhaps a recommendation, then the cause.
func q850Cause(p []byte, name trace.Name, sink *trace.Sink) Cause {
	if p = afterOctetGroup(p); len(p) == 0 {
		return Cause{}
	}
	c := Cause{Q850Cause, p[0] & 0x7f}
	sink.Number(name, p[:1], int(c.Value))
	return c
}

var causeLists = [...]struct {
	prefix string
	names  map[uint8]string
}{
	Q850Cause: {"", map[uint8]string{
		1: "Unallocated number", 3: "No route to destination", 6: "Channel unacceptable", 8: "Pre-emption or barring",
		16: "Normal call clearing", 17: "User busy", 18: "No user responding", 19: "No answer", 20: "Subscriber absent",
		21: "Call rejected", 22: "Number changed", 26: "Non-selected user clearing", 27: "Destination out of order",
		28: "Invalid number format", 29: "Facility rejected", 31: "Normal, unspecified", 34: "No circuit or channel available",
		38: "Network out of order", 41: "Temporary failure", 42: "Switching equipment congestion",
		44: "Requested circuit or channel not available", 47: "Resource unavailable", 57: "Bearer capability not authorised",
		58: "Bearer capability not available", 63: "Service or option not available", 65: "Bearer capability not implemented",
		79: "Service or option not implemented", 88: "Incompatible destination", 95: "Invalid message",
		102: "Recovery on timer expiry", 111: "Protocol error", 127: "Interworking",
	}},
	BSSMAPCause: {"BSSMAP ", map[uint8]string{
		0x00: "Radio interface message failure", 0x01: "Radio interface failure", 0x07: "O and M intervention", 0x09: "Call control",
		0x0a: "Radio interface failure, reversion to old channel", 0x20: "Equipment failure", 0x21: "No radio resource available",
		0x02: "Uplink quality", 0x03: "Uplink strength", 0x04: "Downlink quality", 0x05: "Downlink strength", 0x06: "Distance",
		0x0b: "Handover successful", 0x0c: "Better cell", 0x0f: "Traffic", 0x22: "Requested terrestrial resource unavailable",
		0x30: "Requested transcoding/rate adaption unavailable", 0x33: "Requested speech version unavailable",
		0x29: "Pre-emption", 0x60: "Protocol error between BSS and MSC",
	}},
	RANAPCause: {"RANAP ", map[uint8]string{
		1: "RAB pre-empted", 14: "Failure in the radio interface procedure", 15: "Release due to UTRAN generated reason",
		16: "User inactivity", 40: "Release due to UE generated signalling connection release", 46: "Radio connection with UE lost",
		65: "Signalling transport resource failure", 66: "Iu transport connection failed to establish", 83: "Normal release",
		11: "Successful relocation", 19: "Invalid RAB parameters value", 23: "Invalid RAB parameters combination",
		27: "User plane versions not supported", 28: "Iu UP failure", 30: "Invalid RAB ID", 47: "RNC unable to establish all RFCs",
		113: "O and M intervention", 114: "No resource available", 115: "Unspecified failure",
	}},
}
