package table

import (
	"bufio"
	"bytes"
	"strings"
	"unicode/utf8"

	"eigentrace/internal/input/fault"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\ufeff"

// encodingAliases holds Python's and Windows's names that no index has.
var encodingAliases = map[string]string{
	"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5", "cp874": "windows-874",
	"utf-8-sig": "utf-8", "latin-1": "latin1", "mac-roman": "macintosh", "macroman": "macintosh",
	"mac-cyrillic": "x-mac-cyrillic", "utf-16-le": "utf-16le", "utf-16-be": "utf-16be", "utf16": "utf-16",
}

// EncodingNamed returns the encoding that --encoding names.
func EncodingNamed(name string) (encoding.Encoding, *fault.Error) {
	hyphenated := strings.ReplaceAll(strings.ToLower(name), "_", "-")
	for _, spelling := range []string{name, hyphenated, encodingAliases[hyphenated]} {
		if e, err := htmlindex.Get(spelling); err == nil && e != encoding.Replacement {
			return e, nil
		}
		if e, err := ianaindex.IANA.Encoding(spelling); err == nil && e != nil {
			return e, nil
		}
	}
	return nil, fault.New("--encoding cannot be %s", fault.Quote(name)).Advise("give a name such as utf-8, gbk, cp1251, shift_jis or latin1")
}

// Decode gives the content in UTF-8 with no byte-order mark, and says whether it
// had to be converted. A mark overrules the named encoding. With neither,
// Windows-1252 is left to FromWindows1252, since only names can hold any.
func Decode(content *bufio.Reader, name string) (text *bufio.Reader, converted bool) {
	start, _ := content.Peek(4) // A failure shows again at the next read.
	if bytes.HasPrefix(start, []byte(byteOrderMark)) {
		_, _ = content.Discard(len(byteOrderMark)) // These bytes are in the buffer.
		return content, false
	}
	e := wideEncoding(string(start))
	if e == nil && name != "" {
		e, _ = EncodingNamed(name) // The name was checked with the other options.
	}
	if e == nil {
		return content, false
	}
	return bufio.NewReader(e.NewDecoder().Reader(content)), true
}

func wideEncoding(start string) encoding.Encoding {
	switch {
	case strings.HasPrefix(start, "\xff\xfe\x00\x00"), strings.HasPrefix(start, "\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.ExpectBOM)
	case strings.HasPrefix(start, "\xff\xfe"), strings.HasPrefix(start, "\xfe\xff"):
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

// FromWindows1252 reads each byte that is no part of valid UTF-8 as Windows-1252, so a
// file that was edited in both still gives one spelling of each name.
func FromWindows1252(text []byte) []byte {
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
