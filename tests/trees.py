"""Looking into the trees of core/reports/visual."""


def nodes(tree):
    if not isinstance(tree, str):
        yield tree
        for child in tree[2]:
            yield from nodes(child)


def having(tree, attribute, *, whole=False):
    """The attributes of each element that has this one, or the whole elements."""
    return [node if whole else node[1] for node in nodes(tree) if attribute in node[1]]
