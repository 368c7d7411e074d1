package inspect

import (
	"uplens/internal/view/field"
	"uplens/layers"
)

var (
	gsm          = Fields.Protocol("gsm", "GSM speech")
	gsmToC       = gsm.Group("gsm.hr.toc", "Table of Contents")
	gsmF         = gsm.Bool("gsm.hr.f", "F bit", "Last frame", "Another frame follows")
	gsmType      = gsm.Uint("gsm.hr.ft", "Frame type", 3).Named(field.Names{0: "speech", 1: "invalid SID", 2: "SID", 6: "bad frame", 7: "No_Data"})
	gsmReserved  = gsm.Uint("gsm.hr.reserved", "Reserved", 4)
	gsmFrame     = gsm.Group("gsm.frame", "Frame")
	gsmData      = gsm.Of(field.Bytes, "gsm.frame_data", "Frame data")
	gsmSignature = gsm.Hex("gsm.signature", "Signature", 4).Named(field.Names{0xc: "EFR", 0xd: "FR"})
	gsmClass     = gsm.Uint("gsm.codeword", "By its SID code word", 8).Listing("speech", "SID", "invalid SID")
	gsmSurplus   = gsm.Of(field.Bytes, "gsm.superfluous_data", "Superfluous data")

	gsmExtension    = gsm.Group("gsm.ext", "Extended header")
	gsmDTXd, gsmTAF = gsm.Bool("gsm.ext.dtxd", "DTX on the downlink"), gsm.Bool("gsm.ext.taf", "Time alignment flag")
	twts001         = []*field.Field{gsm.Hex("gsm.ext.signature", "Signature", 4), gsmDTXd, gsm.Bool("gsm.ext.no_data", "No data"), gsm.Bool("gsm.ext.bfi", "Bad frame"), gsmTAF}
	twts002         = []*field.Field{gsmF, gsmType, gsmDTXd, gsm.Bool("gsm.ext.verbose", "Verbose"), gsm.Bool("gsm.ext.ufi", "Unreliable frame"), gsmTAF}

	gsmParameters = parameterFields(gsm)
)

func (c *cursor) gsm(g *layers.GSM) {
	node := c.open(gsm)
	if g.Extended {
		header, fields := c.open(gsmExtension), twts001
		if g.Packing == layers.PackingHR {
			fields = twts002
		}
		c.show(fields...)
		c.close(header)
	} else if g.Packing == layers.PackingHR {
		toc := c.open(gsmToC)
		for range g.Frames {
			c.show(gsmF, gsmType, gsmReserved)
		}
		c.close(toc)
	}
	for _, f := range g.Frames {
		if len(f.Data) > 0 {
			c.gsmFrame(g.Packing, f)
		}
	}
	c.tail(gsmSurplus)
	if c.close(node); c.whole() {
		c.note(node, ", %s", [...]string{"full rate", "enhanced full rate", "half rate (RFC 5993)", "half rate (TS 101 318)"}[g.Packing])
	}
}

func (c *cursor) gsmFrame(packing layers.GSMPacking, f layers.GSMFrame) {
	node, own := c.open(gsmFrame), c.limit(len(f.Data))
	c.blob(gsmData, own.left())
	if _, signed := packing.Signature(); signed {
		own.show(gsmSignature)
	}
	if len(f.Data) == packing.FrameLen() {
		c.number(gsmClass, int64(f.Class))
		own.gsmParameters(packing, f.Class)
		if c.whole() {
			c.note(node, ": %v", f.Class)
		}
	}
	c.close(node)
}

func (c *cursor) gsmParameters(packing layers.GSMPacking, class layers.GSMClass) {
	switch {
	case !c.wantsParameters(gsmParameters):
	case packing == layers.PackingFR:
		c.parameters(gsmParameters, frParameters, nil)
	case packing == layers.PackingEFR:
		c.parameters(gsmParameters, efrParameters, nil)
	default:
		c.parameters(gsmParameters, hrParameters(c.bits(c.left()), class != layers.GSMSpeech), nil)
	}
}
