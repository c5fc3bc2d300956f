"""Why a signature or a certificate is refused. The sentences need no Django, so the command line shares them."""

from analysis.text import Text


class RefusedError(Exception):
    """Raised when a file is not accepted. `text` names the cause."""

    def __init__(self, text: Text, **values: object) -> None:
        self.text = text.format(**values)
        super().__init__(self.text.en)


class UncertainSignerError(RefusedError):
    """Raised when a signature is sound, but what is known does not tell whether its signer is the physician."""


NO_FILE = Text("No file was sent. Choose the signature files.", "Файл не загружен. Выберите файлы подписей.")
NOT_A_SIGNATURE = Text(
    "This is not a signature file. Send the .sig, .sgn or .p7s file that the signing tool made, in DER or Base64.",
    "Это не файл подписи. Загрузите файл .sig, .sgn или .p7s, созданный программой подписи, в DER или Base64.",
)
DAMAGED = Text(
    "The signature is damaged or incomplete. Sign the document again.",
    "Подпись повреждена или скопирована не полностью. Подпишите документ заново.",
)
ATTACHED = Text(
    "This signature holds the document inside it. Sign again, and choose a detached signature.",
    "Это присоединённая подпись: документ находится внутри неё. Подпишите заново, выбрав отсоединённую подпись.",
)
NOT_GOST = Text(
    "This is not a GOST R 34.10-2012 signature. Sign with your qualified certificate.",
    "Это подпись не по ГОСТ Р 34.10-2012. Подпишите документ своим квалифицированным сертификатом.",
)
NO_CERTIFICATE = Text(
    "The signer's certificate is not inside the signature. Sign again, and let the tool include it.",
    "В подписи нет сертификата подписавшего. Подпишите заново, включив сертификат в подпись.",
)
ANOTHER_FILE = Text(
    "This is the signature of another file. Download the PDF and sign it as it is, without saving it from a viewer.",
    "Это подпись другого файла. Скачайте PDF и подпишите его как есть, не пересохраняя в программе просмотра.",
)
UNMATCHED = Text(
    "This is the signature of another file: it fits none of your last {limit} documents. "
    "For an older one, keep its code in the file's name.",
    "Это подпись другого файла: она не подходит ни к одному из ваших последних {limit} документов. "
    "Для более раннего документа оставьте его код в имени файла.",
)
UNNAMED = Text(
    "This signature does not say which file it is for. Keep the document's code in the file's name.",
    "По этой подписи нельзя определить, к какому файлу она относится. Оставьте код документа в имени файла.",
)
ANOTHER_ROOT = Text(
    "The certificate is under another root: its issuer, {issuer}, does not lead to a trusted one. "
    "An administrator enters the root and the intermediate certificates.",
    "Сертификат выдан под другим корневым: от его издателя, {issuer}, нет цепочки до доверенного. "
    "Корневой и промежуточные сертификаты вносит администратор.",
)
EXPIRED = Text(
    "The certificate expired on {day:%d.%m.%Y}. Sign with a current one.",
    "Срок действия сертификата истёк {day:%d.%m.%Y}. Подпишите действующим сертификатом.",
)
NOT_YET_VALID = Text(
    "The certificate is not valid until {day:%d.%m.%Y %H:%M} UTC.",
    "Сертификат начнёт действовать только {day:%d.%m.%Y %H:%M} UTC.",
)
AUTHORITY_EXPIRED = Text(
    "The certificate of the issuing authority, or of its root, has expired or is not valid yet.",
    "Сертификат удостоверяющего центра или его корневой сертификат истёк либо ещё не действует.",
)
NOT_FOR_SIGNING = Text(
    "The certificate is not meant for signing documents.", "Сертификат не предназначен для подписания документов."
)
BROKEN_CHAIN = Text(
    "The certificate's path to the root is not valid (OpenSSL's error {codes}). Ask the authority that issued it.",
    "Цепочка от сертификата до корневого недействительна (ошибка OpenSSL {codes}). Обратитесь в удостоверяющий центр.",
)
ANOTHER_PERSON = Text(
    "It seems to be signed by another person: the certificate names {signer}, and the document {physician}. "
    "If they are one person, an administrator writes the account's name as in the certificate, "
    "and the physician signs a correction.",
    "Похоже, подписано другим лицом: в сертификате указано «{signer}», а в документе — «{physician}». "
    "Если это один человек, администратору нужно записать Ф. И. О. в учётной записи так же, как в сертификате, "
    "а врачу — подписать исправленный документ.",
)
OWN_SNILS_ANOTHER_NAME = Text(
    "The certificate bears the physician's SNILS, but the names differ: it has {signer}, and the document {physician}. "
    "An administrator checks the SNILS and writes the account's name as in the certificate. "
    "Then the physician signs a correction.",
    "СНИЛС в сертификате совпадает со СНИЛС врача, но имена различаются: в сертификате «{signer}», "
    "а в документе — «{physician}». Администратору нужно проверить СНИЛС и записать Ф. И. О. в учётной записи так же, "
    "как в сертификате, а врачу — затем подписать исправленный документ.",
)
ANOTHER_SNILS = Text(
    "It was signed by another person: the certificate of {signer} does not bear the SNILS entered for the physician.",
    "Подписано другим лицом: в сертификате «{signer}» нет СНИЛС, который внесён для врача.",
)
COLLEAGUES_SNILS = Text(
    "It was signed by another person: the certificate of {signer} bears a colleague's SNILS.",
    "Подписано другим лицом: в сертификате «{signer}» указан СНИЛС другого сотрудника.",
)
PARTIAL_NAME = Text(
    "The name {physician} is not whole or has other words in it, so it cannot be told whether {signer} is the "
    "physician. Ask an administrator to enter the physician's SNILS, or their name as in the certificate.",
    "Имя «{physician}» указано не полностью или с лишними словами, поэтому нельзя установить, что «{signer}» — "
    "тот же врач. Попросите администратора внести СНИЛС врача или его Ф. И. О., как в сертификате.",
)
NAMESAKE = Text(
    "Another account of the clinic also fits the name {signer}. Ask an administrator to enter the physician's SNILS.",
    "Имя «{signer}» подходит и к другой учётной записи клиники. Попросите администратора внести СНИЛС врача.",
)
ONLY_THE_CLINIC_KNOWS = Text(
    "The signature is of this file, but its certificate names {signer}, and the PDF's own signature {physician}. "
    "The clinic's verification page says whose qualified signature it has accepted.",
    "Подпись относится к этому файлу, но в её сертификате указано «{signer}», а в подписи самого PDF — «{physician}». "
    "Чью квалифицированную подпись приняла клиника, показывает её страница проверки.",
)
COLLEAGUES_DOCUMENT = Text(
    "Another physician signed this document, and only they can add a qualified signature to it.",
    "Этот документ подписал другой врач, и добавить к нему квалифицированную подпись может только он.",
)
NO_LONGER_VALID = Text(
    "The document is no longer valid: it was superseded or withdrawn, or is out of date.",
    "Документ больше не действителен: он заменён, отозван или устарел.",
)
ALREADY_SIGNED = Text(
    "The document already has another qualified signature, which stays.",
    "У документа уже есть другая квалифицированная подпись, она и останется.",
)
TOO_LARGE = Text(
    "The file is larger than {limit} MB, which is too large for a detached signature.",
    "Файл больше {limit} МБ: для отсоединённой подписи это слишком много.",
)
TOO_MUCH = Text(
    "Send at most {count} signatures and {limit} MB at a time, counting what is inside a zip. Nothing was checked.",
    "За один раз можно загрузить не больше {count} подписей и {limit} МБ, считая содержимое архива. "
    "Ничего не проверено.",
)
UNREADABLE_ZIP = Text(
    "The zip is damaged, or has a password or an unusual compression. Send the signature files themselves.",
    "Архив повреждён, защищён паролем или сжат редким способом. Загрузите сами файлы подписей.",
)
EMPTY_ZIP = Text("The zip holds no signature files.", "В архиве нет файлов подписей.")
NOT_A_CERTIFICATE = Text(
    "This is not a certificate file, or it is damaged. Send a .cer, .crt, .pem or .p7b file.",
    "Это не файл сертификата, или он повреждён. Загрузите файл .cer, .crt, .pem или .p7b.",
)
NOT_A_GOST_CERTIFICATE = Text(
    "{name} does not have a GOST R 34.10-2012 key.", "У сертификата «{name}» ключ не по ГОСТ Р 34.10-2012."
)
NOT_AN_AUTHORITY = Text(
    "{name} is not a certificate authority. Enter the certificate of its issuer, {issuer}.",
    "«{name}» — не удостоверяющий центр. Внесите сертификат его издателя, «{issuer}».",
)
ROOT_EXPIRED = Text("{name} expired on {day:%d.%m.%Y}.", "Срок действия сертификата «{name}» истёк {day:%d.%m.%Y}.")
