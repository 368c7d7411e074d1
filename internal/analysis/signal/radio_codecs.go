package signal

import (
	"slices"

	"uplens/dissect"
	"uplens/internal/analysis/signal/ss7"
	"uplens/layers"
)

// The modes of each Config-NB-Code (TS 28.062 table 7.11.3.1.3-2) and Config-WB-Code (TS 26.103 table 5.7-1).
var (
	narrowbandConfigs = []layers.ModeSet{
		layers.Modes(0), layers.Modes(0, 2, 4, 7), layers.Modes(2), layers.Modes(3),
		layers.Modes(4), layers.Modes(5), layers.Modes(6), layers.Modes(7),
		layers.Modes(0, 2), layers.Modes(0, 2, 3), layers.Modes(0, 2, 3, 4), layers.Modes(0, 2, 3, 4),
		layers.Modes(0, 2, 3, 6), layers.Modes(0, 2, 3, 6), layers.Modes(0, 2, 5, 7), layers.Modes(0, 2, 5, 7),
	}
	widebandConfigs = []layers.ModeSet{
		layers.Modes(0, 1, 2), layers.Modes(0, 1, 2), layers.Modes(0, 1, 2, 4),
		layers.Modes(0, 1, 2, 4), layers.Modes(0, 1, 2, 8), layers.Modes(0, 1, 2, 8),
	}
	halfRateModes = layers.Modes(0, 1, 2, 3, 4, 5)
)

func configModes(configs []layers.ModeSet, bits uint16) (modes layers.ModeSet) {
	for n, set := range configs {
		if bits>>n&1 == 1 {
			modes |= set
		}
	}
	return modes
}

func aoipPayload(format dissect.Format, modes layers.ModeSet) Payload {
	pt, _ := format.AoIPPayloadType()
	return Payload{Type: pt, Encoding: format.Encoding(), Params: dissect.Params{Format: format}, ClockRate: format.ClockRate(), Modes: modes}
}

// aoipPayloads returns the payload types of TS 48.103 §5.4.2.2 for the codecs of a BSSMAP
// message, and the redundancy level if it has chosen CSData.
func aoipPayloads(b ss7.Bearer) (all []Payload, redundancy int) {
	for _, c := range b.Codecs {
		if c.Type == ss7.CSData {
			payloads, level := csdataPayloads(c)
			if all = union(all, payloads); b.Chosen {
				redundancy = level
			}
			continue
		}
		if c.FI || !c.PI && !c.PT {
			p := compressedPayload(c)
			p.extend(b.Extensions)
			all = union(all, []Payload{p})
		}
		if c.PI { // the law is not signalled
			all = union(all, []Payload{aoipPayload(dissect.PCMA, 0), aoipPayload(dissect.PCMU, 0)})
		}
	}
	return all, redundancy
}

func compressedPayload(c ss7.Codec) Payload {
	switch c.Type {
	case ss7.GSMFR:
		return aoipPayload(dissect.GSMFR, 0)
	case ss7.GSMHR:
		return aoipPayload(dissect.GSMHR, 0)
	case ss7.GSMEFR:
		return aoipPayload(dissect.GSMEFR, 0)
	case ss7.FRAMR, ss7.OHRAMR:
		return aoipPayload(dissect.AMRBE, configModes(narrowbandConfigs, c.Config))
	case ss7.HRAMR:
		return aoipPayload(dissect.AMRBE, configModes(narrowbandConfigs, c.Config)&halfRateModes)
	}
	return aoipPayload(dissect.AMRWBBE, configModes(widebandConfigs, c.Config))
}

func csdataPayloads(c ss7.Codec) (payloads []Payload, level int) {
	const r2, r3 = 0x80, 0x40 // TS 48.008 §3.2.2.103
	plain, red := aoipPayload(dissect.CSData, 0), aoipPayload(dissect.RED, 0)
	red.Params.Block, red.ClockRate = dissect.CSData, plain.ClockRate
	switch c.Config & (r2 | r3) {
	case 0:
		return []Payload{plain}, 1
	case r2:
		level = 2
	case r3:
		level = 3
	}
	return []Payload{red, plain}, level
}

// union allows what either list does.
func union(a, b []Payload) []Payload {
	all := slices.Clone(a)
	for _, p := range b {
		switch i := slices.IndexFunc(all, func(q Payload) bool { return q.Type == p.Type && q.Params == p.Params }); {
		case i < 0:
			all = append(all, p)
		case all[i].Modes == 0 || p.Modes == 0:
			all[i].Modes = 0
		default:
			all[i].Modes |= p.Modes
		}
	}
	return all
}

// iuPayloads tells the codec and its modes from the sizes of a RAB's formats (TS 26.102 §6.2).
func iuPayloads(b ss7.Bearer) []Payload {
	p := Payload{AnyType: true, Encoding: dissect.IuUPAMR.Encoding(), ClockRate: dissect.IuUPAMR.ClockRate()}
	narrow, wide := modesOfSize(layers.CodecAMR, b.Sizes), modesOfSize(layers.CodecAMRWB, b.Sizes)
	switch {
	case b.Mode == ss7.ModeUnsaid && narrow|wide == 0:
		return nil
	case b.Mode == ss7.ModeTransparent:
		p.Params.Format = dissect.IuUPTransparent
	case narrow != 0 && wide == 0:
		p.Params.Format, p.Modes = dissect.IuUPAMR, narrow
	case wide != 0 && narrow == 0:
		p.Params.Format, p.Modes = dissect.IuUPAMRWB, wide
	default:
		p.Params.Format, p.CodecUnnamed = dissect.IuUPAMR, true
	}
	// EFR has the size of AMR 12.2, and only its SID differs.
	if efrSID, _ := layers.CodecAMR.FrameBits(layers.FrameTypeEFRSID); p.Modes == layers.Modes(7) && slices.Contains(b.Sizes, efrSID) {
		p.CodecUnnamed = true
	}
	return []Payload{p}
}

func modesOfSize(codec layers.Codec, sizes []int) (modes layers.ModeSet) {
	for _, mode := range codec.Modes().List() {
		if bits, _ := codec.FrameBits(mode); slices.Contains(sizes, bits) {
			modes |= layers.Modes(mode)
		}
	}
	return modes
}
