use super::*;

const ENGLISH: &str = "Kick|Snare Top|Snare Bottom|HiHat|Tom 1|Floor Tom|Overheads Left|\
    Overheads Right|Room L|Room R|Bass|Guitar 1|Guitar 2|Piano|Lead Vocal|Backing Vocal|Click";

#[test]
fn a_band_is_read_as_it_is_in_english() {
    let read = |names: &str| read_names(&Vec::from_iter(names.split('|')));
    for names in [
        "Bumbo|Caixa Cima|Caixa Esteira|Chimbal|Tom 1|Surdo de chão|Overs Esquerda|Overs Direita|\
         Sala L|Sala R|Contrabaixo|Violão 1|Violão 2|Órgão|Voz Principal|Vocais de apoio|Clique",
        "Basdrum|Snare boven|Snare onder|Hihat|Tom 1|Vloertom|Bekkens linker|Bekkens rechter|\
         Ruimte L|Ruimte R|Basgitaar|Gitaar 1|Gitaar 2|Toetsen|Leadzang|Achtergrondzang|Metronoom",
        "Bastrumma|Virvel topp|Virvel botten|Hihat|Puka 1|Golvpuka|Överhäng vänster|\
         Överhäng höger|Rum L|Rum R|Elbas|Gitarr 1|Gitarr 2|Flygel|Leadsång|Kör|Klick",
        "Stortromme|Lilletromme top|Lilletromme bund|Hihat|Tom 1|Gulvtam|Bækkener venstre|\
         Bækkener højre|Rom L|Rom R|Kontrabas|Gitar 1|Gitar 2|Klaver|Hovedvokal|Kor|Metronom",
        "Бочка|Малый верх|Малый барабан низ|Хай-хэт|Том 1|Напольный том|Оверхед левый|\
         Оверхед правый|Комната Л|Комната П|Бас-гитара|Гитара 1|ГИТАРА 2|Рояль|Основной вокал|\
         Бэк-вокал|Метроном",
        "キック|スネアトップ|スネア裏|ハイハット|タム１|フロアタム|オーバーヘッド左|オーバーヘッド右|\
         ルームL|ルームR|ベース|ｷﾞﾀｰ1|キ\u{3099}ター2|ピアノ|メインボーカル|コーラス|クリック",
        "底鼓|军鼓上|军鼓下|踩镲|嗵鼓1|落地鼓|顶置左|顶置右|房间L|房间R|贝斯|电吉他1|電吉他2|钢琴|\
         主唱|和声|节拍器",
        "킥|스네어 탑|스네어 바텀|하이햇|탐 1|플로어탐|오버헤드 왼쪽|오버헤드 오른쪽|룸 L|룸 R|\
         베이스|일렉기타 1|일렉기타 2|피아노|메인보컬|코러스|클릭",
    ] {
        // An abbreviation is a guess in any language.
        let sure = |hints| NameHints {
            is_guess: false,
            ..hints
        };
        for ((found, expected), name) in read(names)
            .into_iter()
            .zip(read(ENGLISH))
            .zip(names.split('|'))
        {
            assert_eq!(sure(found), sure(expected), "{name}");
        }
    }
}

#[test]
fn an_instrument_is_found_beside_a_name_and_not_inside_a_word() {
    for name in ["田中ギター", "小明的吉他", "Гитара Саши"] {
        assert_eq!(roles(&[name]), [Some(Guitar)], "{name}");
    }
    for name in [
        "カスタム",
        "データベース",
        "上海",
        "Басня",
        "Томск",
        "Rumble",
        "Korea",
    ] {
        assert_eq!(roles(&[name]), [None], "{name}");
    }
}
