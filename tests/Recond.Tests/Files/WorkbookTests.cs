using System.IO.Compression;
using Recond.Models.Files;

namespace Recond.Tests.Files;

/// <summary>The workbooks are written here as XML, and not by the library that reads them.</summary>
public sealed class WorkbookTests
{
    private const string Schemas = "http://schemas.openxmlformats.org";
    private const string Main = $"xmlns='{Schemas}/spreadsheetml/2006/main'";
    private const string Relations = $"{Schemas}/officeDocument/2006/relationships";
    private const string Data = "time|FI101|Kühler\nd46095.416666666664|n1200.5|n-4.25\nd46095.41736111111|n1201|n3.5";

    [Theory]
    [InlineData(Data)]
    [InlineData("Notes", "Title\n\n" + Data)]
    [InlineData("time|FI101|Kühler\n14.03.2026 10:00|n1200.5|-4,25\n14.03.2026 10:01|1.201|n3.5")]
    [InlineData("time|FI101|Kühler\nn46095.416666666664|n1200.5|n-4.25\nn46095.41736111111|n1201|n3.5")]
    [InlineData("|date|time|FI101|T\n|d46095|d0.416666666667|n1200.5|n-4.25\n|d46095|d0.417361111111|n1201|n3.5")]
    public void A_workbook_is_read_as_the_clean_file(params string[] sheets) =>
        LayoutTests.AssertClean(Export.Read(Workbook(sheets)));

    [Fact]
    public void Dates_may_count_from_1904() => LayoutTests.AssertClean(
        Export.Read(Workbook([Data.Replace("46095", "44633")], "<workbookPr date1904='1'/>")));

    [Fact]
    public void A_gap_is_bad_and_a_malformed_row_has_the_sheets_number()
    {
        var export = Export.Read(Workbook([Data.Replace("n1201", "") + "\n\n\nSum|n1|n2"]));

        Assert.Equal("03-14 10:01:00 bad 3.5", export.Cycles[^1]);
        Assert.StartsWith("6: 'Sum' is not a time", Assert.Single(export.Warnings));
    }

    [Fact]
    public void Of_two_sheets_with_the_tags_one_must_be_named()
    {
        byte[] book = Workbook([Data.Replace("n1201", "n7"), Data]);

        Assert.Contains("--sheet", Assert.Throws<BadInputException>(() => Export.Read(book)).Message);
        LayoutTests.AssertClean(Export.Read(book, new() { Sheet = "S1" }));
    }

    /// <param name="sheets">Cells between bars. One that starts with n is a number, and with d a date.</param>
    private static byte[] Workbook(string[] sheets, string properties = "")
    {
        var bytes = new MemoryStream();
        using (var zip = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            void Add(string name, string xml)
            {
                using var writer = new StreamWriter(zip.CreateEntry(name).Open());
                writer.Write(xml);
            }

            string Each(Func<int, string> xml) => string.Concat(sheets.Select((_, k) => xml(k)));
            Add("xl/workbook.xml", $"<workbook {Main} xmlns:r='{Relations}'>{properties}<sheets>"
                + Each(k => $"<sheet name='S{k}' sheetId='{k + 1}' r:id='r{k}'/>") + "</sheets></workbook>");
            Add("xl/_rels/workbook.xml.rels", $"<Relationships xmlns='{Schemas}/package/2006/relationships'>"
                + Each(k => $"<Relationship Id='r{k}' Type='{Relations}/worksheet' Target='worksheets/sheet{k}.xml'/>")
                + "</Relationships>");
            Add("xl/styles.xml", $"<styleSheet {Main}>"
                + "<cellXfs><xf numFmtId='0'/><xf numFmtId='22'/></cellXfs></styleSheet>");
            foreach ((int k, string sheet) in sheets.Index())
            {
                string rows = string.Concat(sheet.Split('\n').Select((row, i) => RowXml(row, i + 1)));
                Add($"xl/worksheets/sheet{k}.xml", $"<worksheet {Main}><sheetData>{rows}</sheetData></worksheet>");
            }
        }

        return bytes.ToArray();
    }

    private static string RowXml(string row, int line) => row == "" ? "" : $"<row r='{line}'>"
        + string.Concat(row.Split('|').Select((cell, j) => CellXml(cell, $"{(char)('A' + j)}{line}"))) + "</row>";

    private static string CellXml(string cell, string name) => cell switch
    {
        "" => "",
        ['n' or 'd', <= '9', ..] => $"<c r='{name}' s='{(cell[0] == 'd' ? 1 : 0)}'><v>{cell[1..]}</v></c>",
        _ => $"<c r='{name}' t='inlineStr'><is><t>{cell}</t></is></c>",
    };
}
