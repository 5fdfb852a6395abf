// Package textfile reads text as people save it: in any ordinary encoding, with
// any line ending, separator and decimal mark.
package textfile

import (
	"bytes"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const utf8Mark = "\xef\xbb\xbf"

// wideEncoding returns the UTF-16 or UTF-32 encoding of the text that starts with head, or nil.
func wideEncoding(head []byte) encoding.Encoding {
	head = head[:min(len(head), 4096)]
	// Latin and Cyrillic characters leave the upper bytes of a code unit nearly empty.
	var low, printable [4]int
	for i, b := range head {
		if b <= 4 {
			low[i%4]++
		} else {
			printable[i%4]++
		}
	}
	mostly := func(counts [4]int, a, b int) bool { return 10*(counts[a]+counts[b]) > 4*len(head) }
	has := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	switch {
	case has("\xff\xfe\x00\x00"), mostly(low, 2, 3) && mostly(low, 1, 1) && mostly(printable, 0, 0):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case has("\x00\x00\xfe\xff"), mostly(low, 0, 1) && mostly(low, 2, 2) && mostly(printable, 3, 3):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case has("\xff\xfe"), mostly(low, 1, 3) && mostly(printable, 0, 2):
		return utf16.UTF16(utf16.LittleEndian, utf16.IgnoreBOM)
	case has("\xfe\xff"), mostly(low, 0, 2) && mostly(printable, 1, 3):
		return utf16.UTF16(utf16.BigEndian, utf16.IgnoreBOM)
	}
	return nil
}

// codePage picks the 8-bit code page of text that is not UTF-8. Cyrillic letters
// form whole words; accented Latin ones stand among ASCII letters.
func codePage(text []byte) *charmap.Charmap {
	if mostlyUTF8(text) {
		return charmap.Windows1252
	}
	asciiLetter := func(i int) bool { return i >= 0 && i < len(text) && text[i]|0x20 >= 'a' && text[i]|0x20 <= 'z' }
	high := func(i int) bool { return i >= 0 && i < len(text) && text[i] >= 0x80 }
	var cyrillic, latin int
	for i, b := range text {
		switch {
		case b < 0x80 || b == 0xa0:
		case high(i-1) || high(i+1):
			cyrillic += 2
		case b < 0xc0 || b == 0xd7: // signs such as µ, ° and ×
		case asciiLetter(i-1) || asciiLetter(i+1):
			latin += 3
		case b != 0xe0: // à is a word
			cyrillic++
		}
	}
	if cyrillic <= latin {
		return charmap.Windows1252
	}
	best, bestScore := charmap.Windows1251, cyrillicScore(charmap.Windows1251, text)
	for _, page := range []*charmap.Charmap{charmap.CodePage866, charmap.KOI8R} {
		// The rarer pages must win clearly: a few capitals in one are small letters in another.
		if score := cyrillicScore(page, text); score > bestScore+bestScore/4+12 {
			best, bestScore = page, score
		}
	}
	return best
}

// cyrillicScore is high when text, read in page, has the letters that are common in Russian.
func cyrillicScore(page *charmap.Charmap, text []byte) int {
	score := 0
	for _, b := range text {
		if b < 0x80 {
			continue
		}
		switch r := unicode.ToLower(page.DecodeByte(b)); {
		case strings.ContainsRune("оеаинтсрвлк", r):
			score += 3
		case r >= 'а' && r <= 'я':
			score++
		}
	}
	return score
}

// Decode returns 8-bit text, such as a field of a binary header, as UTF-8. Text that is not
// UTF-8 already is read as Windows-1252 (a superset of Latin-1) or a Cyrillic code page.
func Decode(text []byte) string { return DecodeLike(text, text) }

// DecodeLike is Decode with the code page judged from sample, a longer text by the same writer.
func DecodeLike(text, sample []byte) string {
	if utf8.Valid(text) {
		return string(text)
	}
	return string(appendDecoded(nil, text, codePage(sample)))
}

// mostlyUTF8 reports whether text is UTF-8 with a few stray bytes.
func mostlyUTF8(text []byte) bool {
	sound, stray := 0, 0
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		if text = text[size:]; size > 1 {
			sound++
		} else if r == utf8.RuneError {
			stray++
		}
	}
	return sound > 2*stray
}

func appendDecoded(dst, text []byte, page *charmap.Charmap) []byte {
	keepUTF8 := mostlyUTF8(text)
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		if size == 1 || !keepUTF8 {
			r, size = page.DecodeByte(text[0]), 1
		}
		dst, text = utf8.AppendRune(dst, r), text[size:]
	}
	return dst
}

// IsText reports whether head, the start of a file, is text in an encoding that Reader knows.
func IsText(head []byte) bool {
	head = head[:min(len(head), 4096)]
	if wide := wideEncoding(head); wide != nil {
		decoded, err := wide.NewDecoder().Bytes(head)
		if err != nil {
			return false
		}
		head = decoded
	}
	// A writer that was cut off can leave NULs at the end.
	body := bytes.TrimRight(head, "\x00")
	controls := 0
	for _, b := range body {
		if b == 0 {
			return false
		}
		if b < ' ' && !strings.ContainsRune("\t\n\v\f\r\x1a", rune(b)) {
			controls++
		}
	}
	return controls*100 <= len(body) && (len(body) > 0 || len(head) == 0)
}
