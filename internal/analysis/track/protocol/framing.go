package protocol

import (
	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/layers"
)

// framing is what differs between the formats, in what stands around their frames.
type framing struct {
	defects []explanation
	// readRequest, if any, follows the header of a payload that may hold a CMR.
	readRequest func(*Stream, *media.PDU)
}

func framingOf(c *media.Context) framing {
	switch {
	case c.IuFramed():
		return framing{defects: iuDefects}
	case c.HasCMR():
		return framing{usualDefects, (*Stream).readCMR}
	case c.EVSPayload():
		return framing{evsDefects, (*Stream).readEVS}
	case c.GSMPayload():
		return framing{defects: gsmDefects}
	}
	return framing{defects: usualDefects}
}

type explanation struct {
	found layers.Defects
	cause media.Defect
}

const (
	anyLength = layers.DefectShort | layers.DefectLong
	anyDefect = ^layers.Defects(0)
)

// In each framing, an earlier defect explains the later ones.
var (
	iuDefects = []explanation{
		{layers.DefectHeaderCRC, media.BadHeaderCRC}, {layers.DefectPayloadCRC, media.BadPayloadCRC}, {anyDefect, media.Malformed},
	}
	usualDefects = []explanation{
		{layers.DefectReservedType, media.ReservedType}, {anyLength, media.BadLength}, {layers.DefectPayloadCRC, media.BadPayloadCRC},
		{layers.DefectInterleaving, media.BadInterleaving}, {anyDefect, media.ReservedBits},
	}
	evsDefects = []explanation{
		{layers.DefectReservedType, media.ReservedType}, {layers.DefectShort, media.BadLength}, {anyDefect, media.ReservedBits},
	}
	gsmDefects = []explanation{
		{anyLength, media.BadLength}, {layers.DefectSignature, media.BadSignature},
		{layers.DefectReservedType | layers.DefectReservedBits, media.ReservedBits}, {anyDefect, media.BadCodeWord},
	}
)

func leadingDefect(p *media.PDU) media.Defect {
	if p.Payload.REDDamaged {
		return media.BlockOverrun
	}
	for _, e := range framingOf(p.Context).defects {
		if p.Payload.Defects.Has(e.found) {
			return e.cause
		}
	}
	if p.Payload.RFCFault != dissect.RFCFits {
		return media.Unsized
	}
	return media.NoDefect
}
