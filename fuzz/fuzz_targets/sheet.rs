//! A worksheet's XML, inside a sound archive so that checksums do not turn every input away.
#![no_main]

use std::io::{Cursor, Write};

use flowfront_fuzz::{check, files, options};
use zip::write::SimpleFileOptions;

const PARTS: [(&str, &str); 3] = [
    (
        "_rels/.rels",
        r#"<Relationships><Relationship Id="r1" Target="xl/workbook.xml"
        Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"/></Relationships>"#,
    ),
    (
        "xl/workbook.xml",
        r#"<workbook><sheets><sheet name="Arcs" sheetId="1" r:id="r1"/>
        <sheet name="More" sheetId="2" r:id="r2"/></sheets><calcPr fullCalcOnLoad="1"/></workbook>"#,
    ),
    (
        "xl/_rels/workbook.xml.rels",
        r#"<Relationships><Relationship Id="r1" Target="worksheets/sheet1.xml"
        Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet"/>
        <Relationship Id="r2" Target="worksheets/sheet2.xml"
        Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet"/></Relationships>"#,
    ),
];

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let parts = PARTS.into_iter().map(|(name, text)| (name, text.as_bytes()));
    let [first, second, styles] = files(data);
    let second = if second.is_empty() { b"<worksheet><sheetData/></worksheet>" } else { second };
    let fuzzed = [("xl/worksheets/sheet1.xml", first), ("xl/worksheets/sheet2.xml", second), ("xl/styles.xml", styles)];
    for (name, bytes) in parts.chain(fuzzed.into_iter().filter(|part| !part.1.is_empty())) {
        archive
            .start_file(name, SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored))
            .unwrap();
        archive.write_all(bytes).unwrap();
    }
    check(&archive.finish().unwrap().into_inner(), "network.xlsx", &options());
});
