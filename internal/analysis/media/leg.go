package media

import (
	"net/netip"
	"time"

	"uplens/dissect"
	"uplens/layers"
)

// Leg is what the two ends of a leg have said to each other. Only the tracker changes it.
type Leg struct {
	// Event is the buffer of its facts, which the legs of a shard share.
	Event *Event
	// ClockFaults has every step and stall of the capture up to the packet in hand. All legs share it.
	ClockFaults *ClockFaults
	// Reaction and Drift are the thresholds of options.Analysis.
	Reaction, Drift time.Duration
	Iu              *Iu // nil until Iu framing is seen
	// AgreedAt is when signalling last spoke of the leg.
	AgreedAt time.Duration
	Sides    [2]EndState
	Ends     [2]netip.AddrPort
	// Circuits holds what each end sends on. The second is unset where nothing shows the way back.
	Circuits [2]OsmuxCircuit
	// TapLag is how far the last of several taps is behind the first, or 0.
	TapLag time.Duration
	// Original is the same leg on the other side of a NAT, where the capture holds both and that one stands for them.
	Original *Leg
}

// EndState is what one end has sent, across its streams.
type EndState struct {
	Limit   Limit
	Offer   *Offer   // its last in RTCP, or nil
	Pressed []*Press // its latest telephone events, the newest last
	Reports Reports
	Sends   bool
	// Relays is set once it is seen to pass speech on without transcoding.
	Relays     bool
	Redundancy uint8 // its steady level, or 0
	// TFOFrom and TFOUntil enclose the latest run of TFO frames in the PCM on its other side.
	TFOFrom, TFOUntil time.Duration
}

// Reports is how an end has sent RTCP.
type Reports struct {
	Seen bool
	// First and Last are the times of its compounds, and Longest the most between two.
	First, Last, Longest time.Duration
	// Nameless is the first that had a report and no CNAME, if any.
	Nameless Place
}

// Add takes a compound.
func (r *Reports) Add(at time.Duration) {
	if !r.Seen {
		r.Seen, r.First, r.Last = true, at, at
	}
	r.Longest, r.Last = max(r.Longest, at-r.Last), at
}

// Limit is what an end allows the other to send, by CMR or by Rate Control.
type Limit struct {
	// Barred has a bit for each codec.ModeIndex and each bandwidth of EVS, or under Iu framing for each RFCI.
	Barred uint64
	Holes  layers.ModeSet   // the modes that a Rate Control bars
	Top    layers.FrameType // the highest mode that is left
	Asked  bool             // there has been a request
}

// Requested returns the highest mode that is allowed, or FrameTypeNoData for no limit.
func (l *Limit) Requested() layers.FrameType {
	if l.Barred != 0 {
		return l.Top
	}
	return layers.FrameTypeNoData
}

// Offer is an RTCP multiplexing packet (TS 48.103 §5.5.3.3).
type Offer struct {
	layers.RTCPMux
	Place
}

// Iu is what the Initialisations of a leg have set up.
type Iu struct {
	Tables      [2]*dissect.RFCSet // by direction
	Initialised Place
	// InDoubt is set while an Initialisation, or part of one, may have been missed.
	InDoubt bool
}

// Table returns the RFCI table of a direction, or nil where no Initialisation was captured.
func (l *Leg) Table(from Side) *dissect.RFCSet {
	if l.Iu == nil {
		return nil
	}
	return l.Iu.Tables[from&1]
}
