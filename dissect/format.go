package dissect

import (
	"fmt"
	"strings"

	"uplens/layers"
)

// Format is the way that an RTP payload is packed.
type Format uint8

// The formats. Unknown is no verdict yet; Other is RTP that carries none of the rest.
const (
	Unknown Format = iota
	Other
	AMRBE
	AMROA
	AMRWBBE
	AMRWBOA
	GSMFR
	GSMEFR
	GSMHR
	GSMHRRaw
	PCMA
	PCMU
	CSData
	RED
	TelephoneEvent
	ComfortNoise
	IuUPAMR
	IuUPAMRWB
	IuUPEFR
	IuUPFR
	IuUPHR
	IuUPPCM
	IuUPTransparent
	IuUPOther // Iu framing around none of the codecs
	EVS
	IuUPEVS
	OsmuxAMR // a batch of Osmux, header included
	formatCount
)

// framing is what stands between the RTP header and a format's frames.
type framing uint8

const (
	plain              framing = iota // nothing, or a header of the format's own
	auxiliary                         // the same, in a stream of another format
	bandwidthEfficient                // RFC 4867 §4.3
	octetAligned                      // RFC 4867 §4.4
	iuSupportMode                     // TS 25.415 §6
)

// spec is all that makes a format. Its functions must not call the methods of Format, which read specs.
type spec struct {
	name     string
	encoding string // in SDP
	codec    layers.Codec
	framing  framing
	clock    int
	ticks    int32 // of a frame; under decodeOctets, of an octet
	aoipType int   // TS 48.103 table 5.4.2.2.1
	decode   decoder
	detect   detection         // where the lengths of payloads show the format
	packing  layers.GSMPacking // for decodeGSM
	kind     Kind              // for decodeOctets
	iuFrames []iuFrame         // under iuSupportMode, where they also tell the codecs apart
	// request, if any, reads the CMR of a decoded payload.
	request func(*Payload) (layers.Codec, layers.FrameType)
}

const noAoIPType = -1

var specs = [formatCount]spec{
	Unknown:         {name: "unknown", aoipType: noAoIPType},
	Other:           {name: "other", aoipType: noAoIPType},
	AMRBE:           {name: "amr-be", encoding: "AMR", codec: layers.CodecAMR, framing: bandwidthEfficient, clock: 8000, ticks: 160, aoipType: 112, decode: decodeAMR, detect: detectAMR, request: amrRequest},
	AMROA:           {name: "amr-oa", encoding: "AMR", codec: layers.CodecAMR, framing: octetAligned, clock: 8000, ticks: 160, aoipType: 112, decode: decodeAMR, detect: detectAMR, request: amrRequest},
	AMRWBBE:         {name: "amrwb-be", encoding: "AMR-WB", codec: layers.CodecAMRWB, framing: bandwidthEfficient, clock: 16000, ticks: 320, aoipType: 113, decode: decodeAMR, detect: detectAMR, request: amrRequest},
	AMRWBOA:         {name: "amrwb-oa", encoding: "AMR-WB", codec: layers.CodecAMRWB, framing: octetAligned, clock: 16000, ticks: 320, aoipType: 113, decode: decodeAMR, detect: detectAMR, request: amrRequest},
	GSMFR:           {name: "gsm-fr", encoding: "GSM", codec: layers.CodecFR, clock: 8000, ticks: 160, aoipType: 3, packing: layers.PackingFR, decode: decodeGSM, detect: detectSigned(layers.CodecFR)},
	GSMEFR:          {name: "gsm-efr", encoding: "GSM-EFR", codec: layers.CodecEFR, clock: 8000, ticks: 160, aoipType: 110, packing: layers.PackingEFR, decode: decodeGSM, detect: detectSigned(layers.CodecEFR)},
	GSMHR:           {name: "gsm-hr", encoding: "GSM-HR-08", codec: layers.CodecHR, clock: 8000, ticks: 160, aoipType: 111, packing: layers.PackingHR, decode: decodeGSM, detect: detectHR},
	GSMHRRaw:        {name: "gsm-hr-raw", encoding: "GSM-HR-08", codec: layers.CodecHR, clock: 8000, ticks: 160, aoipType: 111, packing: layers.PackingHRBare, decode: decodeGSM, detect: detectBareHR},
	PCMA:            {name: "pcma", encoding: "PCMA", codec: layers.CodecPCM, clock: 8000, aoipType: 8, ticks: 1, kind: Speech, decode: decodeOctets, detect: detectPCM},
	PCMU:            {name: "pcmu", encoding: "PCMU", codec: layers.CodecPCM, clock: 8000, aoipType: 0, ticks: 1, kind: Speech, decode: decodeOctets, detect: detectPCM},
	CSData:          {name: "csdata", encoding: "CLEARMODE", codec: layers.CodecCSData, clock: 8000, aoipType: 120, ticks: 1, kind: Data, decode: decodeOctets, detect: detectCSData},
	RED:             {name: "red", encoding: "red", aoipType: 121},
	TelephoneEvent:  {name: "telephone-event", encoding: "telephone-event", framing: auxiliary, aoipType: noAoIPType, decode: decodeEvent},
	ComfortNoise:    {name: "comfort-noise", encoding: "CN", framing: auxiliary, aoipType: noAoIPType, kind: SID, decode: decodeOctets},
	IuUPAMR:         iuSpec("iuup-amr", layers.CodecAMR),
	IuUPAMRWB:       iuSpec("iuup-amrwb", layers.CodecAMRWB),
	IuUPEFR:         iuSpec("iuup-efr", layers.CodecEFR),
	IuUPFR:          iuSpec("iuup-fr", layers.CodecFR),
	IuUPHR:          iuSpec("iuup-hr", layers.CodecHR),
	IuUPPCM:         iuSpec("iuup-pcm", layers.CodecPCM),
	IuUPTransparent: {name: "iuup-transparent", encoding: iuEncoding, codec: layers.CodecCSData, clock: iuClock, aoipType: noAoIPType, kind: Data, decode: decodeOctets},
	IuUPOther:       {name: "iuup-other", encoding: iuEncoding, framing: iuSupportMode, clock: iuClock, aoipType: noAoIPType, decode: decodeIuUP},
	EVS:             {name: "evs", encoding: "EVS", codec: layers.CodecEVS, clock: 16000, ticks: evsTicks, aoipType: noAoIPType, decode: decodeEVS, request: evsRequest},
	IuUPEVS:         iuEVSSpec(),
	OsmuxAMR:        {name: "osmux-amr", encoding: "AMR", codec: layers.CodecAMR, clock: 8000, ticks: 160, aoipType: noAoIPType, decode: decodeOsmux, request: amrRequest},
}

// ownTests find the formats whose lengths prove too little. They come before every spec's detection.
var ownTests = []func(*Detector) (Verdict, bool){(*Detector).evs, (*Detector).extendedHR}

// Formats returns the formats that a stream can have.
func Formats() []Format {
	var all []Format
	for f := Other; f < formatCount; f++ {
		if f != ComfortNoise {
			all = append(all, f)
		}
	}
	return all
}

// ParseFormat reads a format's name, such as "amr-be".
func ParseFormat(name string) (Format, error) { return parseName("format", name, Formats()) }

func (f Format) String() string { return specs[f].name }

// MarshalText writes the format's name.
func (f Format) MarshalText() ([]byte, error) { return []byte(f.String()), nil }

// UnmarshalText reads the format's name.
func (f *Format) UnmarshalText(text []byte) (err error) {
	*f, err = ParseFormat(string(text))
	return err
}

// Codec returns the codec whose frames the format carries.
func (f Format) Codec() layers.Codec { return specs[f].codec }

// Encoding returns the name that SDP gives the format, such as "AMR". Formats may share one.
func (f Format) Encoding() string { return specs[f].encoding }

// ClockRate returns the RTP clock in Hz, or 0 where the format does not fix it.
func (f Format) ClockRate() int { return specs[f].clock }

// AoIPPayloadType returns the number that TS 48.103 §5.4.2.2 fixes for the format's codec.
func (f Format) AoIPPayloadType() (uint8, bool) {
	return uint8(specs[f].aoipType), specs[f].aoipType != noAoIPType
}

// IuFramed reports whether the payload is an Iu UP or Nb UP PDU in support mode.
func (f Format) IuFramed() bool { return specs[f].framing == iuSupportMode }

// PackedAMR reports whether the payload is that of RFC 4867, in either mode.
func (f Format) PackedAMR() bool { return specs[f].framing == bandwidthEfficient || f.OctetAligned() }

// OctetAligned reports whether the format is the octet-aligned mode of RFC 4867.
func (f Format) OctetAligned() bool { return specs[f].framing == octetAligned }

// Auxiliary reports whether the format rides along in a stream of another format.
func (f Format) Auxiliary() bool { return specs[f].framing == auxiliary }

func parseName[T fmt.Stringer](kind, name string, all []T) (T, error) {
	names := make([]string, len(all))
	for i, v := range all {
		if names[i] = v.String(); strings.EqualFold(names[i], name) {
			return v, nil
		}
	}
	var none T
	return none, fmt.Errorf("unknown %s %q: use one of %s", kind, name, strings.Join(names, ", "))
}
