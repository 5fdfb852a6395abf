package axon

import (
	"bytes"
	"errors"
	"io"
	"time"

	"github.com/eegdb/eegdb/ingest/internal/format"
	"github.com/eegdb/eegdb/internal/file/textfile"
)

const blockBytes = 512

// section is where a list lies in the file.
type section struct{ offset, itemBytes, count int64 }

func (s section) read(file *io.SectionReader, most int64) (format.Fields, error) {
	if s.count == 0 {
		return format.Fields{}, nil
	}
	if s.count < 0 || s.count > most || s.itemBytes < 1 {
		return format.Fields{}, errors.New("its header lists more channels, sweeps or tags than the limit; " + format.Damaged)
	}
	return format.ReadFields(file, s.offset, s.count*s.itemBytes, false)
}

// input is a channel. Its value is offset + volts/gain, where volts is what the converter saw.
type input struct {
	label, unit  string
	gain, offset float64
}

// header holds what both versions say.
type header struct {
	variant            string
	mode               int
	floats             bool
	data, tags, sweeps section
	inputs             []input
	// frameMicros lies between two samples of a channel, and stepMicros is the unit of the times of sweeps and tags.
	frameMicros, stepMicros float64
	// sweepSamples counts those of all channels.
	sweepSamples  int64
	sweepInterval float64
	voltsPerCount float64
	start         time.Time
}

func startTime(date int64, milliseconds int64) time.Time {
	year, month, day := int(date/10000), time.Month(date/100%100), int(date%100)
	if year < 80 {
		year += 2000
	} else if year < 100 {
		year += 1900
	}
	midnight := time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
	if midnight.Month() != month || year < 1980 || year > 2200 || milliseconds < 0 || milliseconds >= 86_400_000 {
		return time.Time{}
	}
	return midnight.Add(time.Duration(milliseconds) * time.Millisecond)
}

func readVersion1(file *io.SectionReader) (*header, error) {
	const shortHeader, longHeader, mostInputs = 2048, 6144, 16
	f, err := format.ReadFields(file, 0, shortHeader, false)
	if err == nil && f.Float32(4) > 1.599 && f.Int32(40)*blockBytes >= longHeader {
		f, err = format.ReadFields(file, 0, longHeader, false)
	}
	if err != nil {
		return nil, err
	}
	count := f.Int16(120)
	if count < 1 || count > mostInputs {
		return nil, errors.New("its header does not give 1 to 16 channels; " + format.Damaged)
	}
	h := &header{
		variant: "ABF 1", mode: f.Int16(8), floats: f.Int16(100) == 1,
		data: section{offset: f.Int32(40) * blockBytes, itemBytes: 2, count: f.Int32(10)},
		tags: section{f.Int32(44) * blockBytes, tagBytes, f.Int32(48)}, sweeps: section{f.Int32(92) * blockBytes, sweepBytes, f.Int32(96)},
		frameMicros: f.Float32(122) * float64(count), stepMicros: f.Float32(130), sweepSamples: f.Int32(138), sweepInterval: f.Float32(178),
		voltsPerCount: f.Float32(244) / float64(f.Int32(252)), start: startTime(f.Int32(20), f.Int32(24)*1000+int64(f.Int16(366))),
	}
	if second := f.Float32(126); h.mode == episodic && second != 0 && second != f.Float32(122) {
		return nil, errors.New("its sweeps change their sampling rate part of the way through; resample them in Clampfit and save the file again")
	}
	if h.floats {
		h.data.itemBytes = 4
	}
	h.data.offset += int64(f.Int16(14)) * h.data.itemBytes
	for i := range count {
		n := f.Int16(410 + 2*i)
		if n < 0 || n >= mostInputs {
			return nil, errors.New("its header lists an input that does not exist; " + format.Damaged)
		}
		in := input{
			label: f.Text(442+10*n, 10), unit: f.Text(602+8*n, 8),
			gain: f.Float32(730+4*n) * f.Float32(922+4*n) * f.Float32(1050+4*n), offset: f.Float32(986+4*n) - f.Float32(1114+4*n),
		}
		// An amplifier may report its gain: for each input in the long header, and for one in the short.
		if f.Int16(4512+2*n) == 1 {
			in.gain *= f.Float32(4576 + 4*n)
		} else if len(f.Bytes) == shortHeader && f.Int16(262) != 0 && f.Int16(264) == n {
			in.gain *= f.Float32(268)
		}
		h.inputs = append(h.inputs, in)
	}
	return h, nil
}

func readVersion2(file *io.SectionReader) (*header, error) {
	const protocolSection, inputSection, textSection, dataSection, tagSection, sweepSection, textHeaderBytes = 0, 1, 9, 10, 11, 15, 44
	f, err := format.ReadFields(file, 0, blockBytes, false)
	if err != nil {
		return nil, err
	}
	at := func(n int) section {
		return section{f.Uint32(76+16*n) * blockBytes, f.Uint32(80 + 16*n), f.Int64(84 + 16*n)}
	}
	textPlace := at(textSection)
	textPlace.count = min(textPlace.count, 1) // its size is that of all texts together
	protocol, protocolErr := at(protocolSection).read(file, 1)
	inputs, inputErr := at(inputSection).read(file, format.MaxChannels)
	texts, textErr := textPlace.read(file, 1)
	for _, err := range []error{protocolErr, inputErr, textErr} {
		if err != nil {
			return nil, err
		}
	}
	if protocol.Uint8(6) != 0 {
		return nil, errors.New("pCLAMP has compressed it; open it in Clampfit and save it without compression")
	}
	h := &header{
		variant: "ABF 2", mode: protocol.Int16(0), floats: f.Uint16(30) == 1, data: at(dataSection), tags: at(tagSection), sweeps: at(sweepSection),
		frameMicros: protocol.Float32(2), stepMicros: protocol.Float32(14), sweepSamples: protocol.Int32(22), sweepInterval: protocol.Float32(62),
		voltsPerCount: protocol.Float32(110) / float64(protocol.Int32(118)), start: startTime(f.Uint32(16), f.Uint32(20)),
	}
	words := bytes.SplitN(texts.From(textHeaderBytes).Bytes, []byte{0}, 16*format.MaxChannels)
	text := func(number int64) string {
		if number < 1 || number > int64(len(words)) {
			return ""
		}
		return textfile.Decode(words[number-1])
	}
	for i := range at(inputSection).count {
		c := inputs.From(int(i * at(inputSection).itemBytes))
		in := input{label: text(c.Int32(74)), unit: text(c.Int32(78)), gain: c.Float32(28) * c.Float32(40) * c.Float32(48), offset: c.Float32(44) - c.Float32(52)}
		if c.Int16(2) != 0 {
			in.gain *= c.Float32(6)
		}
		h.inputs = append(h.inputs, in)
	}
	return h, format.CheckChannels(len(h.inputs))
}
