package dissect

import "uplens/layers"

// Params is all that decoding a payload needs to know.
type Params struct {
	Format Format
	// The options of the octet-aligned AMR formats (RFC 4867 §4.4).
	CRC, RobustSorting, Interleaving bool
	// Block is the format of the blocks of RED.
	Block Format
	// Spare is the length of the spare extension of Iu UP data PDUs, for reading them without an RFCI table.
	Spare uint8
	// Unpadded is set where header-full EVS payloads may have the lengths of compact ones, as under hf-only=1.
	Unpadded bool
	// RequestFirst is set where the CMR of EVS under Iu framing stands before the frame, and not after it.
	RequestFirst bool
	// Extended reads HR as TW-TS-002 says. The header of TW-TS-001 shows by itself.
	Extended bool
	// primary is set where Unpadded is only inferred, from a sender in the primary mode of EVS.
	primary bool
}

// Carried returns the format of the frames: that of the blocks under RED.
func (p Params) Carried() Format {
	if p.Format == RED {
		return p.Block
	}
	return p.Format
}

// Codec returns the codec of the frames.
func (p Params) Codec() layers.Codec { return p.Carried().Codec() }
