package inspect

import (
	"fmt"
	"slices"
	"strings"

	"uplens/dissect"
	"uplens/internal/report"
	"uplens/internal/view/field"
	"uplens/layers"
)

// AloneFormats lists what Alone can read a payload as.
func AloneFormats() []string {
	return append(spell(dissect.Formats()), "iuup", "amr-if1", "amr-if2", "amrwb-if1", "amrwb-if2")
}

// Alone decodes a payload or a frame that has no packet around it, and says what is wrong with it.
// Of options, only those of octet-aligned AMR count.
func Alone(format string, options dissect.Params, data []byte) (tree *field.Tree, faults []string, err error) {
	b := new(builder)
	c := b.buffer("Payload", data)
	switch format = strings.ToLower(format); format {
	case "amr-if1", "amrwb-if1":
		return &b.Tree, defectTexts(c.if1(format == "amrwb-if1")), nil
	case "amr-if2", "amrwb-if2":
		return &b.Tree, defectTexts(c.if2(format == "amrwb-if2")), nil
	case "iuup":
		options.Format = iuFormatOf(data)
	default:
		if options.Format, err = dissect.ParseFormat(format); err != nil {
			return nil, nil, fmt.Errorf("unknown format %s: use one of %s", field.Excerpt(format), strings.Join(AloneFormats(), ", "))
		}
	}
	if options.Format == dissect.RED {
		options.Block = blockFormat(data)
	}
	if options.Format == dissect.Other {
		c.opaque()
	}
	c.decode(report.Decoding{Params: options}, len(data))
	p := &b.payload
	p.Decode(options, nil, data, len(data))
	if faults = defectTexts(p.Defects); p.REDDamaged {
		faults = append(faults, "the block lengths overrun the payload")
	}
	if p.RFCFault == dissect.RFCNoSize && format != "iuup" {
		faults = append(faults, fmt.Sprintf("no frame of %v has %d octets", options.Codec(), len(p.IuUP.Payload)))
	}
	if a := &p.AMR; len(faults) > 0 && a.Size != 0 && a.Size != len(data) && options.Format != dissect.RED {
		faults = append(faults, fmt.Sprintf("its table of contents calls for %d octets, and there are %d", a.Size, len(data)))
	}
	return &b.Tree, faults, nil
}

// iuFormatOf picks the first codec that has a frame of a PDU's size.
func iuFormatOf(data []byte) dissect.Format {
	var p dissect.Payload
	for _, f := range dissect.Formats() {
		if p.Decode(dissect.Params{Format: f}, nil, data, len(data)); f.IuFramed() && f != dissect.IuUPOther && p.RFCFault == dissect.RFCFits {
			return f
		}
	}
	return dissect.IuUPPCM
}

// blockFormat goes by the payload type of the primary block, where RFC 3551 or TS 48.103 fixes it.
func blockFormat(data []byte) dissect.Format {
	var r layers.RED
	if r.DecodeFromBytes(data, nil) != nil || r.HeaderLen == 0 {
		return dissect.Other
	}
	formats := dissect.Formats()
	i := slices.IndexFunc(formats, func(f dissect.Format) bool {
		pt, fixed := f.AoIPPayloadType()
		return fixed && f != dissect.RED && pt == r.Blocks[len(r.Blocks)-1].PayloadType
	})
	return formats[max(i, 0)]
}

func defectTexts(d layers.Defects) (texts []string) {
	for _, known := range [...]struct {
		defect layers.Defects
		text   string
	}{
		{layers.DefectShort, "it is too short"},
		{layers.DefectLong, "it is too long"},
		{layers.DefectReservedType, "it has a reserved type"},
		{layers.DefectReservedBits, "padding or reserved bits are not zero"},
		{layers.DefectHeaderCRC, "the header CRC is wrong"},
		{layers.DefectPayloadCRC, "the payload CRC is wrong"},
		{layers.DefectSignature, "the signature is not that of the codec"},
		{layers.DefectSIDCodeWord, "the frame type disagrees with the SID code word"},
		{layers.DefectInterleaving, "the interleaving index is above the length"},
	} {
		if d.Has(known.defect) {
			texts = append(texts, known.text)
		}
	}
	return texts
}
