package inspect

import (
	"uplens/internal/analysis/signal/ss7"
	"uplens/internal/view/field"
)

// sigtran declares M3UA or SUA, with the header that they share.
func sigtran(name, title string) *field.Field {
	p := Fields.Protocol(name, title)
	p.Uint(name+".version", "Version", 8)
	p.Uint(name+".message_class", "Message class", 8).Listing("Management", "Transfer", "Network management",
		"ASP state maintenance", "ASP traffic maintenance", "", "", "Connectionless", "Connection-oriented", "Routing key management")
	p.Uint(name+".message_type", "Message type", 8)
	p.Uint(name+".message_length", "Message length", 32)
	return p
}

var (
	m3ua = sigtran("m3ua", "MTP 3 User Adaptation Layer")
	_    = m3ua.Uint("m3ua.routing_context", "Routing context", 32)
	_    = m3ua.Uint("m3ua.protocol_data_opc", "OPC", 32)
	_    = m3ua.Uint("m3ua.protocol_data_dpc", "DPC", 32)
	_    = m3ua.Uint("m3ua.protocol_data_si", "SI", 8).Named(field.Names{3: "SCCP", 5: "ISUP", 13: "BICC"})
	_    = m3ua.Uint("m3ua.protocol_data_ni", "NI", 8).Listing("International network", "", "National network")
	_    = m3ua.Uint("m3ua.protocol_data_mp", "MP", 8)
	_    = m3ua.Uint("m3ua.protocol_data_sls", "SLS", 8)

	sua = sigtran("sua", "SCCP User Adaptation Layer")
	_   = sua.Uint("sua.source_reference_number", "Source Reference Number", 32)
	_   = sua.Uint("sua.destination_reference_number", "Destination Reference Number", 32)

	rua = Fields.Protocol("rua", "RANAP User Adaption")
	_   = rua.Uint("rua.procedureCode", "Procedure code", 8).Listing("", "id-Connect", "id-DirectTransfer", "id-Disconnect", "id-ConnectionlessTransfer")
	_   = rua.Of(field.Bytes, "rua.Context_ID", "Context ID")
	_   = rua.Uint("rua.CN_DomainIndicator", "CN domain", 1).Listing("cs-domain", "ps-domain")

	bicc = Fields.Protocol("bicc", "Bearer Independent Call Control")

	isup = Fields.Protocol("isup", "ISDN User Part")
	_    = isup.Uint("isup.message_type", "Message Type", 8).Named(ss7.ISUPNames)
	_    = isup.Of(field.String, "isup.called", "Called Party Number")
	_    = isup.Of(field.String, "isup.calling", "Calling Party Number")
	_    = isup.Uint("isup.cause_indicator", "Cause", 7).Named(ss7.Q850Cause.Names())
)

var (
	subsystems = field.Names{142: "RANAP", 254: "BSSAP"}

	sccp = Fields.Protocol("sccp", "Signalling Connection Control Part")
	_    = sccp.Hex("sccp.message_type", "Message Type", 8).Named(field.Names{
		1: "Connection Request", 2: "Connection Confirm", 3: "Connection Refused", 4: "Released", 5: "Release Complete",
		6: "Data Form 1", 7: "Data Form 2", 9: "Unitdata", 0x10: "Inactivity Test", 0x11: "Extended Unitdata",
	})
	_ = sccp.Either("sccp.lr", "Source or destination local reference",
		sccp.Hex("sccp.slr", "Source Local Reference", 24), sccp.Hex("sccp.dlr", "Destination Local Reference", 24)).Wide(6)
	_ = sccp.Hex("sccp.class", "Class", 4)
	_ = sccp.Hex("sccp.more", "More data", 1)
	_ = sccp.Hex("sccp.release_cause", "Release Cause", 8).Listing("End user originated", "End user congestion", "End user failure", "SCCP user originated")
	_ = sccp.Hex("sccp.refusal_cause", "Refusal Cause", 8).Listing("End user originated", "End user congestion", "End user failure", "SCCP user originated")
	_ = sccp.Group("sccp.called.address", "Called Party Address")
	_ = sccp.Group("sccp.calling.address", "Calling Party Address")
	_ = sccp.Uint("sccp.called.pc", "Point Code", 14)
	_ = sccp.Uint("sccp.calling.pc", "Point Code", 14)
	_ = sccp.Either("sccp.ssn", "Called or calling subsystem number",
		sccp.Uint("sccp.called.ssn", "Subsystem Number", 8).Named(subsystems), sccp.Uint("sccp.calling.ssn", "Subsystem Number", 8).Named(subsystems))
)

var (
	bssap = Fields.Protocol("bssap", "BSSAP")
	_     = bssap.Hex("bssap.pdu_type", "Message Type", 8).Listing("BSS Management", "Direct Transfer")
	_     = bssap.Hex("bssap.dlci.sapi", "SAPI", 3)
	_     = bssap.Uint("bssap.length", "Length", 8)

	speechVersions = field.Names{
		0x01: "GSM FR", 0x11: "GSM EFR", 0x21: "FR AMR", 0x41: "OFR AMR-WB", 0x42: "FR AMR-WB",
		0x05: "GSM HR", 0x25: "HR AMR", 0x46: "OHR AMR-WB", 0x45: "OHR AMR",
	}

	bssmap    = Fields.Protocol("gsm_a.bssmap", "BSSMAP")
	_         = bssmap.Hex("gsm_a.bssmap.msgtype", "Message Type", 8).Named(ss7.BSSMAPNames())
	_         = bssmap.Group("gsm_a.bssmap.element", "Element")
	bssmapTag = bssmap.Hex("gsm_a.bssmap.elem_id", "Element ID", 8).Named(field.Names{
		0x01: "Circuit Identity Code", 0x04: "Cause", 0x05: "Cell Identifier", 0x06: "Priority", 0x07: "Layer 3 Header Information",
		0x08: "IMSI", 0x09: "TMSI", 0x0a: "Encryption Information", 0x0b: "Channel Type", 0x12: "Classmark Information Type 2",
		0x15: "RR Cause", 0x17: "Layer 3 Information", 0x19: "Downlink DTX Flag", 0x1a: "Cell Identifier List", 0x21: "Chosen Channel",
		0x2c: "Chosen Encryption Algorithm", 0x40: "Speech Version", 0x7c: "AoIP Transport Layer Address", 0x7d: "Speech Codec List",
		0x7e: "Speech Codec", 0x7f: "Call Identifier",
	})
	_           = bssmap.Hex("gsm_a.bssmap.cause", "Cause", 7).Named(ss7.BSSMAPCause.Names())
	_           = bssmap.Uint("gsm_a.bssmap.be.cell_id_disc", "Cell identification discriminator", 4).Listing("CGI", "LAC and CI")
	_           = bssmap.Hex("gsm_a.bssmap.cell_lac", "Cell LAC", 16)
	_           = bssmap.Hex("gsm_a.bssmap.cell_ci", "Cell CI", 16)
	_           = bssmap.Uint("gsm_a.bssmap.speech_data_ind", "Speech/Data Indicator", 4).Listing("", "Speech", "Data", "Signalling")
	_           = bssmap.Uint("gsm_a.bssmap.rate_and_type", "Channel Rate and Type", 8)
	_           = bssmap.Hex("gsm_a.bssmap.perm_speech_v_ind", "Permitted speech version", 7).Named(speechVersions)
	_           = bssmap.Uint("gsm_a_bssmap.speech_version_id", "Speech version", 7).Named(speechVersions)
	_           = bssmap.Uint("gsm_a.bssmap.cch_mode", "Channel mode", 4).Named(field.Names{8: "Signalling only", 9: "Speech"})
	_           = bssmap.Uint("gsm_a.bssmap.channel", "Channel", 4).Named(field.Names{1: "SDCCH", 8: "Full rate TCH", 9: "Half rate TCH"})
	_           = bssmap.Of(field.IPv4, "gsm_a.bssmap.aoip_trans_ipv4", "Transport Layer Address")
	_           = bssmap.Of(field.IPv6, "gsm_a.bssmap.aoip_trans_ipv6", "Transport Layer Address")
	_           = bssmap.Uint("gsm_a.bssmap.aoip_trans_port", "UDP Port", 16)
	_           = bssmap.Uint("gsm_a.bssmap.callid", "Call Identifier", 32)
	_           = bssmap.Group("gsm_a.bssmap.codec_element", "Speech Codec Element")
	_           = bssmap.Bool("gsm_a.bssmap.fi", "FI, compressed speech over IP")
	_           = bssmap.Bool("gsm_a.bssmap.pi", "PI, PCM over IP")
	_           = bssmap.Bool("gsm_a.bssmap.pt", "PT, PCM over TDM")
	_           = bssmap.Bool("gsm_a.bssmap.tf", "TF, tandem-free operation")
	_           = bssmap.Bool("gsm_a.bssmap.fi2", "FI, compressed speech over IP is chosen")
	_           = bssmap.Bool("gsm_a.bssmap.pi2", "PI, PCM over IP is chosen")
	_           = bssmap.Bool("gsm_a.bssmap.pt2", "PT, PCM over TDM is chosen")
	_           = bssmap.Bool("gsm_a.bssmap.tf2", "TF, tandem-free operation is chosen")
	_           = bssmap.Hex("gsm_a_bssmap.s0_s15", "Configurations S0 to S15", 16)
	_           = bssmap.Hex("gsm_a_bssmap.s0_s7", "Configurations S0 to S7", 8)
	bssmapCodec = bssmap.Uint("gsm_a.bssmap.speech_codec", "Codec Type", 4).Named(field.Names{
		0: "GSM FR", 1: "GSM HR", 2: "GSM EFR", 3: "FR_AMR", 4: "HR_AMR", 9: "FR_AMR-WB", 11: "OHR_AMR", 12: "OFR_AMR-WB",
		13: "OHR_AMR-WB", 15: "Codec Extension",
	})

	dtap = Fields.Protocol("gsm_a.dtap", "DTAP")
	_    = dtap.Uint("gsm_a.dtap.protocol_discriminator", "Protocol discriminator", 4).Named(field.Names{
		3: "Call control", 5: "Mobility management", 6: "Radio resources management", 9: "SMS", 11: "Supplementary services",
	})
	_ = dtap.Of(field.String, "gsm_a.dtap.cld_party_bcd_num", "Called Party BCD Number")
	_ = dtap.Of(field.String, "gsm_a.dtap.clg_party_bcd_num", "Calling Party BCD Number")
	_ = dtap.Hex("gsm_a.dtap.cause", "Cause", 7).Named(ss7.Q850Cause.Names())
	_ = dtap.Of(field.String, "e212.imsi", "IMSI")
	_ = dtap.Uint("3gpp.tmsi", "TMSI", 32)
	_ = dtap.Hex("gsm_a.dtap.msg_cc_type", "Message Type", 6).Named(ss7.CallControlNames())
	_ = dtap.Hex("gsm_a.dtap.msg_rr_type", "Message Type", 8).Named(field.Names{0x27: "Paging Response"})
	_ = dtap.Hex("gsm_a.dtap.msg_mm_type", "Message Type", 6).Named(field.Names{
		0x02: "Location Updating Accept", 0x08: "Location Updating Request", 0x12: "Authentication Request",
		0x14: "Authentication Response", 0x18: "Identity Request", 0x19: "Identity Response", 0x21: "CM Service Accept",
		0x22: "CM Service Reject", 0x24: "CM Service Request", 0x28: "CM Re-establishment Request",
	})
)

var (
	ranap = Fields.Protocol("ranap", "Radio Access Network Application Part")
	_     = ranap.Uint("ranap.RANAP_PDU", "RANAP-PDU", 2).Listing("initiatingMessage", "successfulOutcome", "unsuccessfulOutcome", "outcome")
	_     = ranap.Uint("ranap.procedureCode", "procedureCode", 8).Named(field.Names{
		0: "id-RAB-Assignment", 1: "id-Iu-Release", 2: "id-RelocationPreparation", 3: "id-RelocationResourceAllocation",
		6: "id-SecurityModeControl", 9: "id-Reset", 10: "id-RAB-ReleaseRequest", 11: "id-Iu-ReleaseRequest",
		13: "id-RelocationComplete", 14: "id-Paging", 15: "id-CommonID", 19: "id-InitialUE-Message", 20: "id-DirectTransfer",
	})
	_       = ranap.Group("ranap.ProtocolIE_Field_element", "Protocol IE")
	ranapID = ranap.Uint("ranap.id", "id", 16).Named(field.Names{
		3: "id-CN-DomainIndicator", 4: "id-Cause", 15: "id-LAI", 16: "id-NAS-PDU", 23: "id-PermanentNAS-UE-ID",
		34: "id-RAB-FailedItem", 35: "id-RAB-FailedList", 40: "id-RAB-ReleaseItem", 41: "id-RAB-ReleaseList",
		42: "id-RAB-ReleasedItem", 43: "id-RAB-ReleasedList", 47: "id-RAB-SetupItem-RelocReq", 48: "id-RAB-SetupItem-RelocReqAck",
		49: "id-RAB-SetupList-RelocReq", 50: "id-RAB-SetupList-RelocReqAck", 51: "id-RAB-SetupOrModifiedItem",
		52: "id-RAB-SetupOrModifiedList", 53: "id-RAB-SetupOrModifyItem", 54: "id-RAB-SetupOrModifyList", 58: "id-SAI",
		59: "id-SAPI", 64: "id-TemporaryUE-ID", 79: "id-IuSigConId", 86: "id-GlobalRNC-ID",
	})
	ranapNAS = ranap.Of(field.Bytes, "ranap.NAS_PDU", "NAS-PDU")
	_        = ranap.Uint("ranap.CN_DomainIndicator", "CN-DomainIndicator", 1).Listing("cs-domain", "ps-domain")
	_        = ranap.Uint("ranap.SAPI", "SAPI", 2).Listing("sapi-0", "sapi-3")
	_        = ranap.Of(field.Bytes, "ranap.pLMNidentity", "pLMNidentity")
	_        = ranap.Uint("ranap.lAC", "lAC", 16)
	_        = ranap.Uint("ranap.sAC", "sAC", 16)

	ranapCauses = ss7.RANAPCause.Names()
	_           = ranap.Uint("ranap.radioNetwork", "Cause, radio network", 8).Named(ranapCauses)
	_           = ranap.Uint("ranap.transmissionNetwork", "Cause, transmission network", 8).Named(ranapCauses)
	_           = ranap.Uint("ranap.nAS", "Cause, NAS", 8).Named(ranapCauses)
	_           = ranap.Uint("ranap.protocol", "Cause, protocol", 8).Named(ranapCauses)
	_           = ranap.Uint("ranap.misc", "Cause, miscellaneous", 8).Named(ranapCauses)

	_ = ranap.Of(field.Bytes, "ranap.rAB_ID", "rAB-ID")
	_ = ranap.Of(field.Bytes, "ranap.nAS_SynchronisationIndicator", "nAS-SynchronisationIndicator")
	_ = ranap.Group("ranap.rAB_Parameters_element", "rAB-Parameters")
	_ = ranap.Uint("ranap.trafficClass", "trafficClass", 3).Listing("conversational", "streaming", "interactive", "background")
	_ = ranap.Uint("ranap.rAB_AsymmetryIndicator", "rAB-AsymmetryIndicator", 3).Listing("symmetric-bidirectional",
		"asymmetric-unidirectional-downlink", "asymmetric-unidirectional-uplink", "asymmetric-bidirectional")
	_ = ranap.Uint("ranap.MaxBitrate", "MaxBitrate", 0)
	_ = ranap.Uint("ranap.GuaranteedBitrate", "GuaranteedBitrate", 32)
	_ = ranap.Uint("ranap.deliveryOrder", "deliveryOrder", 1).Listing("delivery-order-requested", "delivery-order-not-requested")
	_ = ranap.Uint("ranap.maxSDU_Size", "maxSDU-Size", 16)
	_ = ranap.Group("ranap.SDU_Parameters_item_element", "SDU parameters of a sub-flow")
	_ = ranap.Group("ranap.sDU_ErrorRatio_element", "sDU-ErrorRatio")
	_ = ranap.Group("ranap.residualBitErrorRatio_element", "residualBitErrorRatio")
	_ = ranap.Uint("ranap.mantissa", "mantissa", 4)
	_ = ranap.Uint("ranap.exponent", "exponent", 3)
	_ = ranap.Uint("ranap.deliveryOfErroneousSDU", "deliveryOfErroneousSDU", 2).Listing("yes", "no", "no-error-detection-consideration")
	_ = ranap.Uint("ranap.subflowSDU_Size", "subflowSDU-Size", 16)
	_ = ranap.Uint("ranap.rAB_SubflowCombinationBitRate", "rAB-SubflowCombinationBitRate", 32)
	_ = ranap.Uint("ranap.transferDelay", "transferDelay", 16)
	_ = ranap.Uint("ranap.trafficHandlingPriority", "trafficHandlingPriority", 4)
	_ = ranap.Uint("ranap.priorityLevel", "priorityLevel", 4).Named(field.Names{1: "highest", 14: "lowest", 15: "no-priority"})
	_ = ranap.Uint("ranap.pre_emptionCapability", "pre-emptionCapability", 1).Listing("shall-not-trigger-pre-emption", "may-trigger-pre-emption")
	_ = ranap.Uint("ranap.pre_emptionVulnerability", "pre-emptionVulnerability", 1).Listing("not-pre-emptable", "pre-emptable")
	_ = ranap.Uint("ranap.queuingAllowed", "queuingAllowed", 1).Listing("queueing-not-allowed", "queueing-allowed")
	_ = ranap.Uint("ranap.sourceStatisticsDescriptor", "sourceStatisticsDescriptor", 2).Listing("speech", "unknown")
	_ = ranap.Uint("ranap.relocationRequirement", "relocationRequirement", 2).Listing("lossless", "none")
	_ = ranap.Uint("ranap.userPlaneMode", "userPlaneMode", 2).Listing("transparent-mode", "support-mode-for-predefined-SDU-sizes")
	_ = ranap.Of(field.Bytes, "ranap.uP_ModeVersions", "uP-ModeVersions")
	_ = ranap.Of(field.Bytes, "ranap.transportLayerAddress", "transportLayerAddress")
	_ = ranap.Of(field.IPv4, "ranap.transportLayerAddress_ipv4", "IPv4 address")
	_ = ranap.Of(field.IPv6, "ranap.transportLayerAddress_ipv6", "IPv6 address")
	_ = ranap.Of(field.IPv4, "nsap.ipv4_addr", "IPv4 address in the NSAP")
	_ = ranap.Of(field.IPv6, "nsap.ipv6_addr", "IPv6 address in the NSAP")
	_ = ranap.Of(field.Bytes, "ranap.bindingID", "bindingID")
	_ = ranap.Hex("ranap.gTP_TEI", "gTP-TEI", 32)
)
