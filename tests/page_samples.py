"""Pages in the layouts of Telegram Desktop, Element, and DiscordChatExporter old and new."""

# 2025-03-24 21:15:00 UTC, as the time in a Discord id.
SNOWFLAKE = (1742850900_000 - 1420070400_000) << 22
FIRST, SECOND, THIRD, FOURTH = (SNOWFLAKE + (step * 1000 << 22) for step in range(4))


def telegram_page(*messages, title="Garden"):
    return (
        '<!DOCTYPE html>\n<html>\n <head>\n<title>Exported Data</title>\n </head>\n <body>\n'
        '  <div class="page_wrap">\n   <div class="page_header">\n    <div class="content">\n'
        f'     <div class="text bold">\n{title} \n     </div>\n    </div>\n   </div>\n'
        f'   <div class="page_body chat_page">\n    <div class="history">\n{"".join(messages)}'
        "    </div>\n   </div>\n  </div>\n </body>\n</html>\n"
    )  # fmt: skip


def div(name, inside):
    return f'       <div class="{name}">\n{inside}\n       </div>\n'


def said(id_, author, *body):
    """With no author, it is joined to the message above."""
    return (
        f'     <div class="message default clearfix{"" if author else " joined"}"'
        f' id="message{id_}">\n      <div class="body">\n'
        '<div class="pull_right date details" title="03.04.2025 21:15:00 UTC+03:00">21:15</div>\n'
        f"{div('from_name', author) if author else ''}{''.join(body)}      </div>\n     </div>\n"
    )


def notice(id_, text):
    return f'<div class="message service" id="message{id_}">\n{div("body details", text)}</div>\n'


def reply(to, page=""):
    link = f'<a href="{page}#go_to_message{to}">this message</a>'
    return div("reply_to details", f"In reply to {link}")


TELEGRAM = telegram_page(
    notice(-1, "3 April 2025"),
    said(1, "Zoë", div("text", "Is the café open?")),
    said(2, "Bo", reply(1), div("text", "Yes.<br>It’s open.")),
)

_QUESTION = "who has a <em>ladder</em>?\n  1 &lt; 2 <img class=emoji alt=wave><img alt=&#x1F44D;>"
_HEAD = "<!DOCTYPE html><html lang=en><head><title>Club - tools</title></head><body>\n"
_PREAMBLE = (
    "<div class=preamble><div class=preamble__entry>Club</div>"
    '<div class=preamble__entry>Text Channels / tools</div></div>\n<div class="chatlog">\n'
)
_END = "</div>\n<div class=postamble><div class=postamble__entry>Exported</div></div>\n"
_GROUP = '<div class="chatlog__message-group">'


def _new(id_, header, text, more=""):
    return (
        f"<div id=chatlog__message-container-{id_} class=chatlog__message-container"
        f" data-message-id={id_}><div class=chatlog__message>{header}"
        '<div class="chatlog__content chatlog__markdown">'
        f"<span class=chatlog__markdown-preserve>{text}</span></div>{more}</div></div>"
    )


def _author(name, id_, kind="chatlog__author"):
    return (
        f'<span class="{kind}" title="u{id_}" data-user-id="{id_}">{name}</span>\n'
        '<span class="chatlog__timestamp">24-Mar-25 09:15 PM</span>\n'
    )


def _reference(kind):
    return (
        f'<div class="chatlog__{kind}"><div class="chatlog__{kind}-author">Zoë</div>'
        f'<span class="chatlog__{kind}-link" onclick="scrollToMessage(event,\'{FIRST}\')">'
        "who has a ladder?</span></div>"
    )


def _old(id_, text):
    content = (
        f'<div class="chatlog__content">\n  <div class="markdown">{text}'
        '<span class="chatlog__edited-timestamp">(edited)</span></div>\n</div>\n'
    )
    marked = f'<div class="chatlog__message " data-message-id="{id_}">\n{content}</div>\n'
    return marked if id_ else content


def _old_page(first, second, third):
    return (
        f"{_HEAD}{_PREAMBLE}{_GROUP}\n{_author('Zoë', 1, 'chatlog__author-name')}"
        f"{_old(first, _QUESTION)}</div>\n{_GROUP}\n{_reference('reference') if first else ''}"
        f"{_author('Bo', 2, 'chatlog__author-name')}{_old(second, 'I do')}"
        f"{_old(third, 'in the shed')}</div>\n</div></body></html>\n"
    )


def discord_page(*more):
    return (
        f"{_HEAD}{_PREAMBLE}{_GROUP}{_new(FIRST, _author('Zoë', 1), _QUESTION)}</div>\n"
        f"{_GROUP}{_new(SECOND, _reference('reply') + _author('Bo', 2), 'I do')}"
        f"{_new(THIRD, '', 'in the shed')}{''.join(_new(FOURTH, '', '', one) for one in more)}"
        f"</div>\n{_END}"
    )


DISCORD = discord_page()
OLD_DISCORD = _old_page(FIRST, SECOND, THIRD)
OLDEST_DISCORD = _old_page(0, 0, 0)


def element_page(*events):
    """Each event is its id, its author, its text and the id that it answers."""
    tiles = (
        f'<div class="mx_Export_EventWrapper" id="{id_}"><li class="mx_EventTile">'
        + (author and f'<span class="mx_DisambiguatedProfile_displayName">{author}</span>')
        + '<span class="mx_MessageTimestamp" title="Mon, Mar 24, 2025 21:15:00">21:15</span>'
        + (parent and f'<a class="mx_reply_anchor" href="#{parent}">this message</a>')
        + f'<span class="mx_EventTile_body">{text}</span></li></div>\n'
        for id_, author, text, parent in events
    )
    return (
        "<!DOCTYPE html><html><head><title>Exported Data</title></head><body>\n"
        '<div class="mx_MatrixChat"><div class="mx_RoomHeader_nametext"> Shed </div><ol>\n'
        f"{''.join(tiles)}</ol></div></body></html>\n"
    )


ELEMENT = element_page(("$z", "Zoë", "Café?", ""), ("$y", "", "Anyone?", ""))
