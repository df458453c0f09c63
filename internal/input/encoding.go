package input

import (
	"bufio"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\ufeff"

// decodeText gives the content with UTF-16 and UTF-32 turned into UTF-8, and
// with no byte-order mark. Windows-1252 is left to toUTF8, since only names
// can hold any.
func decodeText(src *source) *bufio.Reader {
	if wide := wideEncoding(src); wide != nil {
		src.plain = nil
		return bufio.NewReader(wide.NewDecoder().Reader(src))
	}
	if src.startsWith(byteOrderMark) {
		_, _ = src.Discard(len(byteOrderMark)) // These bytes are in the buffer.
	}
	return src.Reader
}

func wideEncoding(src *source) encoding.Encoding {
	start, _ := src.Peek(4) // A failure shows again at the next read.
	switch {
	case src.startsWith("\xff\xfe\x00\x00"), src.startsWith("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.ExpectBOM)
	case src.startsWith("\xff\xfe"), src.startsWith("\xfe\xff"):
		return unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM)
	case len(start) < 4:
		return nil
	case start[0] != 0 && start[1] == 0 && start[2] != 0 && start[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case start[0] == 0 && start[1] != 0 && start[2] == 0 && start[3] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// toUTF8 reads each byte that is no part of valid UTF-8 as Windows-1252, so a
// file that was edited in both still gives one spelling of each name.
func (r *reading) toUTF8(text []byte) []byte {
	if utf8.Valid(text) {
		return text
	}
	r.notice("the file is not UTF-8, so its names were read as Windows-1252; if they look wrong, save it as UTF-8")
	decoded := make([]byte, 0, len(text)+len(text)/4)
	for len(text) > 0 {
		letter, size := utf8.DecodeRune(text)
		if letter == utf8.RuneError && size == 1 {
			if letter = charmap.Windows1252.DecodeByte(text[0]); letter == utf8.RuneError {
				letter = rune(text[0]) // Undefined bytes must still tell names apart.
			}
		}
		decoded, text = utf8.AppendRune(decoded, letter), text[size:]
	}
	return decoded
}
