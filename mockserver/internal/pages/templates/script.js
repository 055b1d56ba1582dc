// Every page works without this. It adds what browser tests meet on the real pages.
{
  const byID = id => document.getElementById(id)
  const make = (tag, attributes, text = '') => {
    const element = document.createElement(tag)
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value)
    element.textContent = text
    return element
  }

  // A second click would abandon the first one's way back to the service.
  const sendFormsOnce = () => {
    const disable = (root, disabled) => root.querySelectorAll('button').forEach(button => { button.disabled = disabled })
    addEventListener('submit', event => disable(event.target, true))
    addEventListener('pageshow', event => { if (event.persisted) disable(document, false) })
  }

  // Names in common use. Formal ones such as "Republic of Ireland" need no entry, as they hold the short name.
  const otherNames = {
    AE: 'uae|emirates', AT: 'osterreich', BA: 'bosnia herzegovina|bih', BE: 'belgie|belgique', BQ: 'bonaire', BR: 'brasil',
    BY: 'byelorussia', CD: 'drc|dr congo|democratic republic of the congo', CF: 'car', CH: 'schweiz|suisse|swiss confederation',
    CI: 'ivory coast', CN: 'prc', CV: 'cabo verde', CZ: 'czech republic', DE: 'deutschland', DK: 'danmark', ES: 'espana',
    FI: 'suomi', FO: 'faroes', FR: 'french republic', GR: 'hellas|hellenic republic', HR: 'hrvatska', HU: 'magyarorszag',
    GB: 'uk|britain|great britain|england|scotland|wales|northern ireland|united kingdom of great britain and northern ireland|y deyrnas unedig',
    IE: 'eire|irish republic', IN: 'bharat', IR: 'persia', IT: 'italia|italian republic', JP: 'nippon', KG: 'kyrgyz republic',
    KH: 'kampuchea', KP: 'dprk|democratic peoples republic of korea', KR: 'republic of korea', LA: 'lao peoples democratic republic',
    LK: 'ceylon', LT: 'lietuva', LU: 'luxemburg', LV: 'latvija', MD: 'moldavia', MK: 'macedonia', MM: 'burma', MO: 'macau',
    NL: 'holland|nederland', NO: 'norge', NZ: 'aotearoa', PG: 'png', PL: 'polska', PS: 'occupied palestinian territories',
    PT: 'portuguese republic', RO: 'rumania', RU: 'russian federation', SE: 'sverige', SK: 'slovak republic',
    SY: 'syrian arab republic', SZ: 'swaziland', TH: 'siam', TL: 'east timor', TR: 'turkiye', TW: 'chinese taipei',
    US: 'usa|america|united states of america', VA: 'holy see', VG: 'bvi|virgin islands', VN: 'viet nam', ZA: 'rsa',
    CG: 'republic of the congo', GS: 'south georgia and south sandwich islands',
    VI: 'united states virgin islands|american virgin islands|virgin islands of the united states'
  }
  // fold drops what people vary: case, accents, punctuation, "the" and the spelling of "saint".
  const fold = text => text.normalize('NFD').toLowerCase().replace(/\p{M}|[.'’]/gu, '').replaceAll('&', ' and ')
    .replace(/\P{L}+/gu, ' ').trim().replace(/^the /, '').replace(/^st /, 'saint ')

  // The countries that fit what was typed, best first.
  const findCountries = (options, typed) => {
    const wanted = fold(typed)
    const names = option => [fold(option.text), ...otherNames[option.value]?.split('|') ?? []]
    const fits = [
      option => [fold(option.value), ...names(option)].includes(wanted),
      option => fold(option.text).startsWith(wanted),
      option => names(option).some(name => ` ${name}`.includes(` ${wanted}`))
    ]
    // The longest wins, so that "Republic of South Sudan" is not Sudan.
    const heldLength = option => Math.max(...names(option).map(name => ` ${wanted} `.includes(` ${name} `) ? name.length : 0))
    const held = options.filter(heldLength).sort((a, b) => heldLength(b) - heldLength(a))
    return wanted.length > 1 ? [...new Set([...fits.flatMap(fit => options.filter(fit)), ...held.slice(0, 1)])] : []
  }

  // The text box takes the select's id. The select stays, hidden, and is what the form sends.
  const suggestCountries = select => {
    const id = select.id
    const input = make('input', {
      id, type: 'text', class: 'autocomplete__input', lang: select.lang, role: 'combobox', autocomplete: 'off', spellcheck: false,
      'aria-autocomplete': 'list', 'aria-controls': id + '__listbox'
    })
    const list = make('ul', { id: id + '__listbox', class: 'autocomplete__menu', role: 'listbox', 'aria-label': select.dataset.suggestions })
    const wrapper = make('div', { class: 'autocomplete__wrapper' })
    let offered, active

    const activate = index => {
      active = index
      Array.from(list.children).forEach((item, i) => item.setAttribute('aria-selected', i === index))
      input.setAttribute('aria-activedescendant', list.children[index]?.id ?? '')
      list.children[index]?.scrollIntoView({ block: 'nearest' })
    }
    const offer = options => {
      offered = options
      list.replaceChildren(...options.map((option, i) => {
        const item = make('li', { id: `${id}__option--${i}`, class: 'autocomplete__option', role: 'option', lang: select.lang }, option.text)
        item.addEventListener('click', () => choose(option))
        return item
      }))
      list.hidden = options.length === 0
      input.setAttribute('aria-expanded', !list.hidden)
      activate(0)
    }
    // With no option, the country stays as it was.
    const choose = option => {
      if (option) option.selected = true
      input.value = select.selectedOptions[0]?.text ?? ''
      offer([])
    }

    input.addEventListener('input', () => offer(findCountries([...select.options], input.value)))
    input.addEventListener('blur', () => choose(offered[active]))
    input.addEventListener('keydown', event => {
      const move = by => activate((active + by + offered.length) % offered.length)
      const act = { ArrowDown: () => move(1), ArrowUp: () => move(-1), Enter: () => choose(offered[active]), Escape: () => choose() }[event.key]
      if (!act || list.hidden) return
      event.preventDefault()
      act()
    })
    list.addEventListener('mousedown', event => event.preventDefault()) // keeps the focus in the box
    select.form.addEventListener('submit', () => choose(offered[active]))

    select.id = id + '-select'
    select.hidden = true
    wrapper.append(input, list)
    select.before(wrapper)
    choose()
  }

  // On leaving the card number, show why it is refused or what it costs extra.
  const checkCard = input => {
    const amount = byID('amount').textContent
    const group = input.closest('.govuk-form-group')
    const showRefusal = message => {
      byID('error-card-no')?.remove()
      if (message) byID('card-no-lbl').after(make('p', { id: 'error-card-no', class: 'govuk-error-message', role: 'alert' }, message))
      group.classList.toggle('govuk-form-group--error', Boolean(message))
      input.classList.toggle('govuk-input--error', Boolean(message))
      input.setAttribute('aria-invalid', Boolean(message))
      input.setAttribute('aria-describedby', message ? 'error-card-no' : '')
    }
    const showSurcharge = surcharge => {
      for (const id of ['corporate-card-surcharge-message', 'payment-summary-breakdown']) byID(id).classList.toggle('hidden', !surcharge)
      byID('corporate-card-surcharge-message').textContent = surcharge?.message ?? ''
      byID('payment-summary-breakdown-amount').textContent = surcharge ? amount : ''
      byID('payment-summary-corporate-card-fee').textContent = surcharge?.fee ?? ''
      byID('amount').textContent = surcharge?.total ?? amount
    }
    const check = async () => {
      const cardNo = input.value
      if (!cardNo) return
      const card = await fetch('/check_card/' + byID('charge-id').value, { method: 'POST', body: new URLSearchParams({ cardNo }) })
        .then(response => response.json()).catch(() => null) // sending the form checks the card again
      if (!card || input.value !== cardNo) return
      showRefusal(card.message)
      showSurcharge(card.surcharge)
    }
    input.addEventListener('blur', check)
    if (!byID('error-card-no')) check() // a form sent back for another fault holds its card
  }

  document.body.classList.add('js-enabled')
  sendFormsOnce()
  if (byID('address-country')) suggestCountries(byID('address-country'))
  if (byID('card-no')) checkCard(byID('card-no'))
}
