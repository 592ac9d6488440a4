using System.Xml;

namespace PSRecordDb.Records;

/// <summary>Tells an XML element that is a row from one that holds rows.</summary>
internal static class XmlRows
{
    /// <summary>The rows in a document or in an element that has nothing else. Null if the node is a row itself.</summary>
    public static List<XmlElement>? In(XmlNode node)
    {
        if (node is XmlDocument document)
            return document.DocumentElement is { } root ? [root] : [];
        List<XmlElement> children = [.. node.ChildNodes.OfType<XmlElement>()];
        bool holdsOnlyRows =
            !HasAttributes(node)
            && children.Count > 0
            && children.TrueForAll(child => child.Name == children[0].Name)
            && children.Exists(HasParts);
        return holdsOnlyRows ? children : null;
    }

    /// <summary>For the root of a document: the name of its rows, if it has a list of them beside other things.</summary>
    public static string? MixedList(XmlNode node) =>
        node.ParentNode is XmlDocument
            ? node
                .ChildNodes.OfType<XmlElement>()
                .Where(HasParts)
                .GroupBy(child => child.LocalName)
                .FirstOrDefault(same => same.Count() > 1)
                ?.Key
            : null;

    private static bool HasParts(XmlElement element) => HasAttributes(element) || element.ChildNodes.OfType<XmlElement>().Any();

    private static bool HasAttributes(XmlNode node) =>
        node.Attributes?.Cast<XmlAttribute>().Any(each => each.Prefix != "xmlns" && each.Name != "xmlns") == true;
}
