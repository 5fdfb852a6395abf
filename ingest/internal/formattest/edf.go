package formattest

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"strconv"
)

// EDF describes a file to build. Empty fields get sound values.
type EDF struct {
	BDF                                                   bool
	Recording, Start, HeaderSize, Reserved, Count, Length string
	Records                                               int
	Signals                                               []Signal
}

// Signal is a signal of an EDF. Its samples count up from zero, or are the Notes of each record.
type Signal struct {
	Label, Unit string
	// Ranges holds the physical minimum and maximum, then the digital ones.
	Ranges    [4]string
	PerRecord int
	Notes     []string
}

// Notes returns an annotation signal.
func Notes(records ...string) Signal {
	return Signal{Label: "EDF Annotations", PerRecord: 40, Notes: records}
}

// Bytes returns the file.
func (e EDF) Bytes() []byte {
	var b []byte
	put := func(width int, text string) { b = append(b, (text + fmt.Sprintf("%*s", width, ""))[:width]...) }
	version, size := "0", 2
	if e.BDF {
		version, size = "\xffBIOSEMI", 3
	}
	put(88, version)
	put(80, e.Recording)
	put(16, cmp.Or(e.Start, "01.03.2410.20.30"))
	put(8, cmp.Or(e.HeaderSize, strconv.Itoa(256*(len(e.Signals)+1))))
	put(44, e.Reserved)
	put(8, cmp.Or(e.Count, strconv.Itoa(e.Records)))
	put(8, cmp.Or(e.Length, "1"))
	put(4, strconv.Itoa(len(e.Signals)))
	for field, width := range []int{16, 80, 8, 8, 8, 8, 8, 80, 8, 32} {
		for _, s := range e.Signals {
			r := cmp.Or(s.Ranges, [4]string{"-32768", "32767", "-32768", "32767"})
			put(width, []string{s.Label, "", s.Unit, r[0], r[1], r[2], r[3], "", strconv.Itoa(s.PerRecord), ""}[field])
		}
	}
	for record := range e.Records {
		for _, s := range e.Signals {
			if s.Notes != nil {
				b = append(b, append([]byte(s.Notes[record]), make([]byte, s.PerRecord*size)...)[:s.PerRecord*size]...)
				continue
			}
			for i := range s.PerRecord {
				b = binary.LittleEndian.AppendUint32(b, uint32(record*s.PerRecord+i))[:len(b)+size]
			}
		}
	}
	return b
}
